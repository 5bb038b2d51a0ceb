"""LibreVNA through the SCPI server of LibreVNA-GUI 1.6 or later, after its programming guide."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import ALIVE_CHECK_S, LinkError, NoReplyInTime, Transport
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, RawSweep
from antbench.instruments.vnas.checks import Finding, Grid, check_level, span_between
from antbench.instruments.vnas.panel import Panel, State, same

_START, _STOP, _POINTS = "VNA:FREQ:START", "VNA:FREQ:STOP", "VNA:ACQ:POINTS"
_BANDWIDTH, _AVERAGES, _LEVEL = "VNA:ACQ:IFBW", "VNA:ACQ:AVG", "VNA:STIM:LVL"
_SINGLE, _RUN, _STOP_SWEEP = "VNA:ACQ:SINGLE", "VNA:ACQ:RUN", "VNA:ACQ:STOP"
_DEEMBEDDING = "VNA:TRAC:DEEMB:ACT"
_OURS = "antbench_"
_MODE = "DEV:MODE"
_HOLD = {_MODE: "VNA", "VNA:SWEEP": "FREQUENCY", _SINGLE: "TRUE"}
_HEADERS = (*_HOLD, _START, _STOP, _POINTS, _BANDWIDTH, _AVERAGES, _LEVEL)
_ALARMS = {
    "DEV:STA:UNLO?": "has lost its frequency lock",
    "DEV:STA:ADCOVER?": "is overloaded: lower the power",
    "DEV:STA:UNLEV?": "cannot reach the power that is set",
}
_COMMAND_ERROR = 32


class LibreVna(Analyser):
    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        version = re.search(r",v?(\d+)\.(\d+)[^,]*$", self.identity)
        if not version or (int(version[1]), int(version[2])) < (1, 6):
            raise InstrumentError(
                f"{self.label} cannot tell when a sweep is fresh. Update it to 1.6 or later."
            )
        self._scpi = Scpi(transport, self.identity)
        self._panel = Panel(self._read, self._write)
        self._ignored: set[str] = set()
        self._was_running: bool | None = None
        """None until we have stopped or started it."""
        self._can_add_traces = True
        self._screen_is_deembedded = False

    def found_settings(self) -> Mapping[str, str]:
        with self._synchronised():
            self._panel.refresh()
            return self._panel.users | {"traces": ",".join(self._traces())}

    def rf_off(self) -> None:
        with self._rf_off_first(self._send_rf_off):
            self._note_running()
            self._panel.refresh()
            # As a signal generator it does not heed the order to stop.
            self._panel.change({_MODE: "VNA"})
            if self._is_refused(_STOP_SWEEP):
                self._panel.change({_SINGLE: "TRUE"})

    def rf_is_off(self) -> bool | None:
        with self._synchronised():
            running = self._flag(f"{_RUN}?")
        return None if running is None else not running

    def close(self) -> None:
        if self._was_running is None:
            return
        panel = self._panel
        with self._rf_off_first(self._send_rf_off):
            panel.refresh()
            if _LEVEL in panel.found and self._withholds_level(float(panel.found[_LEVEL])):
                del panel.found[_LEVEL]
            if same(panel.found.get(_MODE, ""), "GEN"):
                level = self._scpi.query_unless_ignored("GEN:LVL?")
                if level and self._withholds_level(self._scpi.query_number("GEN:LVL?")):
                    del panel.found[_MODE]
            for name in self._traces():
                if name.startswith(_OURS):
                    self._scpi.write(f"VNA:TRAC:DEL {name}")
            panel.hold({})
            # Leaving Single does not start it again.
            runs = self._was_running and not same(panel.state[_SINGLE], "TRUE")
            self._is_refused(_RUN if runs else _STOP_SWEEP)

    def _send_rf_off(self) -> None:
        self._scpi.write_now(_STOP_SWEEP)

    def _note_running(self) -> None:
        if self._was_running is None:
            is_single = same(self._scpi.query(f"{_SINGLE}?"), "TRUE")
            self._was_running = is_single or self._flag(f"{_RUN}?") is not False

    def _recover(self) -> None:
        self._scpi.query("*IDN?", ALIVE_CHECK_S)
        self._panel.mark_stale()

    def _prepare(self) -> None:
        wanted, panel = self.wanted, self._panel
        self._require_device()
        self._note_running()
        panel.refresh()
        values = {_BANDWIDTH: wanted.if_bandwidth_hz, _AVERAGES: wanted.averages}
        values[_POINTS] = wanted.points and max(wanted.points, 2)
        if span := span_between(wanted, self._grid(panel.users)):
            # A span of zero makes it sweep time instead.
            widening_hz = span[0] == span[1]
            values |= {_START: span[0] - widening_hz, _STOP: span[1] + widening_hz}
        # Every change restarts its sweep, so the level goes first.
        level_dbm = self._level(float(panel.users[_LEVEL]))
        level = {} if level_dbm is None else {_LEVEL: number(level_dbm)}
        panel.hold(level | _HOLD | {key: number(v) for key, v in values.items() if v is not None})
        check_level(self.label, float(panel.state[_LEVEL]), self.context.max_level_dbm)

    def _measure(self) -> RawSweep:
        state, grid = self._panel.state, self._grid(self._panel.state)
        names = {name: self._trace_of(self.measured(name)) for name in self.wanted.parameters}
        deembedded = [
            parameter for parameter, name in names.items() if self._stays_deembedded(name)
        ]
        settings = {
            "if_bandwidth_hz": float(state[_BANDWIDTH]),
            "power_dbm": float(state[_LEVEL]),
            "averages": int(float(state[_AVERAGES])),
            "port": self.connection.port,
        }
        point_s = 1.2 / settings["if_bandwidth_hz"] + 2e-4
        self._trigger(self._timeout_s(4 * grid.points * point_s * settings["averages"]))
        read = {parameter: self._data(name, grid) for parameter, name in names.items()}
        calibration = self._scpi.query("VNA:CAL:ACTIVE?")
        self._require_device()
        alarms = [text for query, text in _ALARMS.items() if same(self._scpi.query(query), "TRUE")]
        if self._panel.refresh():
            raise BadSweep(f"{self.label}: its settings were changed during the sweep.")
        return RawSweep(
            next(iter(read.values()))[0],
            {parameter: values for parameter, (_, values) in read.items()},
            {parameter: self._correction(parameter, calibration, grid) for parameter in read},
            settings,
            None if deembedded else 50.0,
            (
                *(f"The analyser {text}. Do not trust this sweep." for text in alarms),
                *self._trace_warnings(names, deembedded),
            ),
        )

    def _trace_warnings(
        self, names: Mapping[Parameter, str], deembedded: list[Parameter]
    ) -> Iterator[str]:
        for parameter, name in names.items():
            if parameter in deembedded:
                yield (
                    f"{parameter} is de-embedded in LibreVNA-GUI, perhaps against another "
                    "impedance than 50 Ω. Switch de-embedding off there."
                )
            elif not name.startswith(_OURS):
                yield f"{parameter} is read from the trace {name}, with any trace math on it."
        if self._screen_is_deembedded and not deembedded:
            yield "LibreVNA-GUI's de-embedding is left out, so its screen shows other values."

    def _trigger(self, timeout_s: float) -> None:
        """An order to sweep is ignored while an earlier sweep runs. And more averages leave an
        operation pending that no sweep ends. Stopping clears both."""
        meanwhile = self.context.operator.check_cancelled
        self._scpi.write(_STOP_SWEEP)
        try:
            self._scpi.wait("*OPC?", timeout_s, meanwhile)
            self._scpi.write(f"{_SINGLE} TRUE")
            self._scpi.wait("*OPC?", timeout_s, meanwhile)
        except NoReplyInTime as error:
            # A lost reply is worth a second try. A sweep that does not end is not.
            if not same(self._scpi.query("VNA:ACQ:FIN?", ALIVE_CHECK_S), "TRUE"):
                raise InstrumentError(str(error)) from error
            raise
        if not same(self._scpi.query("VNA:ACQ:FIN?"), "TRUE"):
            raise BadSweep(f"{self.label}: the sweep stopped before its end.")

    def _require_device(self) -> None:
        """Without one the program still accepts every command."""
        if self._scpi.query("DEV:CONN?").lower() == "not connected":
            raise InstrumentError(
                f"{self.label} has no analyser connected. Plug it in, and connect to it in the "
                "program's Device menu."
            )

    def _traces(self) -> list[str]:
        return self._scpi.query("VNA:TRAC:LIST?").split(",")

    def _trace_of(self, parameter: str) -> str:
        """One of our own has no trace math or hold on it. A trace's name is only a label."""
        names, ours = self._traces(), f"{_OURS}{parameter}"
        if ours not in names and self._can_add_traces:
            if parameter in names:
                self._screen_is_deembedded |= bool(self._flag(f"{_DEEMBEDDING}? {parameter}"))
            self._scpi.write(f"VNA:TRAC:NEW {ours}")
            self._scpi.write(f"VNA:TRAC:PARAM {ours} {parameter}")
            names = self._traces()
            self._can_add_traces = ours in names
        preferred = sorted(enumerate(names), key=lambda n: (n[1] != ours, n[1] != parameter))
        for index, name in preferred:
            handle = name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else str(index)
            measures_it = name and same(self._scpi.query(f"VNA:TRAC:PARAM? {handle}"), parameter)
            if measures_it and not self._flag(f"VNA:TRAC:PAUSED? {handle}"):
                return handle
        raise InputError(f"{self.label} has no running trace of {parameter}. Add or resume one.")

    def _stays_deembedded(self, trace: str) -> bool:
        """It is switched off on our own traces only."""
        is_on = bool(self._flag(f"{_DEEMBEDDING}? {trace}"))
        if is_on and trace.startswith(_OURS):
            self._screen_is_deembedded = True
            self._scpi.write(f"{_DEEMBEDDING} {trace} FALSE")
            return bool(self._flag(f"{_DEEMBEDDING}? {trace}"))
        return is_on

    def _flag(self, query: str) -> bool | None:
        """None where this version lacks the query."""
        header = query.partition(" ")[0]
        reply = None if header in self._ignored else self._scpi.query_unless_ignored(query)
        if reply is None:
            self._ignored.add(header)
        return None if reply is None else same(reply, "TRUE")

    def _data(self, name: str, grid: Grid) -> tuple[FloatArray, ComplexArray]:
        reply = self._scpi.query(f"VNA:TRAC:DATA? {name}")
        try:
            table = np.array(re.sub(r"[][]", "", reply).split(","), np.float64).reshape(
                grid.points, 3
            )
        except ValueError:
            raise BadSweep(f"{self.label}: trace {name} is incomplete: {reply[:30]!r}.") from None
        values = table[:, 1] + 1j * table[:, 2]
        if grid.start_hz == grid.stop_hz:
            return np.full(grid.points, grid.start_hz), values
        # Frequencies come with six digits, which at 2.4 GHz is steps of 10 kHz.
        for spacing in (np.linspace, np.geomspace):
            axis = spacing(max(grid.start_hz, 1), grid.stop_hz, grid.points)
            if np.allclose(table[:, 0], axis, rtol=1e-5, atol=1):
                return axis, values
        raise BadSweep(f"{self.label}: the frequencies of {name} do not fit its start and stop.")

    def _correction(self, parameter: Parameter, calibration: str, grid: Grid) -> Finding:
        """`calibration` is a type and its ports, such as SOLT_12."""
        kind, _, ports = calibration.upper().partition("_")
        suits = re.search("SOL|OSL|TRL" if parameter == "S11" else "T", kind)
        if not suits or not set(self.measured(parameter)[1:]) <= set(ports):
            return "off"
        return self._judge(parameter, "full", grid, self._grid(self._panel.users))

    def _grid(self, state: State) -> Grid:
        return Grid(float(state[_START]), float(state[_STOP]), int(float(state[_POINTS])))

    def _read(self) -> State:
        state = {header: self._scpi.query(f"{header}?") for header in _HEADERS}
        for header in _HEADERS[len(_HOLD) :]:
            if not re.fullmatch(r"-?\d+\.?\d*(e[+-]?\d+)?", state[header]):
                raise LinkError(f"{self.label}, {header}?: the reply is garbled.")
        return state

    def _write(self, changes: Sequence[tuple[str, str]]) -> None:
        """There is no error queue, only a bit that reading clears."""
        self._scpi.query("*ESR?")
        for header, value in changes:
            self._scpi.write(f"{header} {value}")
            if int(self._scpi.query_number("*ESR?")) & _COMMAND_ERROR:
                raise self._scpi.error(f"{header} {value}", "it was refused")

    def _is_refused(self, command: str) -> bool:
        self._scpi.query("*ESR?")
        self._scpi.write(command)
        return bool(int(self._scpi.query_number("*ESR?")) & _COMMAND_ERROR)
