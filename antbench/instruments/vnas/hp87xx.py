"""HP 8753, 8719, 8720 and 8722, after PyMeasure's, QCoDeS's and scikit-rf's drivers for them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.trace import BEST_TO_WORST
from antbench.errors import InputError
from antbench.instruments.catalogue import Context
from antbench.instruments.generators.carrier import STILL_ON
from antbench.instruments.links.messages import IDENTIFY
from antbench.instruments.links.scpi import number
from antbench.instruments.links.transport import ALIVE_CHECK_S, LinkError, Transport, not_done
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, RawSweep
from antbench.instruments.vnas.checks import Finding, Grid, check_level, span_between
from antbench.instruments.vnas.correction import STATES, Kind
from antbench.instruments.vnas.hp_link import HpLink
from antbench.instruments.vnas.panel import Panel, State, same
from antbench.instruments.vnas.stitching import Window, windows

_POINT_COUNTS = (3, 11, 21, 51, 101, 201, 401, 801, 1601)
"""Those that every model has. Most have 26 too."""
_NUMBERS = ("STAR", "STOP", "POIN", "IFBW", "POWE", "AVERFACT", "AVERO", "CORR")
_ON_SOME_MODELS = ("SOUP", "CORI", "SETZ")
_FLAGS = ("AVERO", "SOUP", "CORI")
_TRIGGER, _SWEEP_TYPE, _PARAMETER = "trigger", "sweep type", "parameter"
# Each choice is a command, and a query of its own that answers 1 or 0.
_CHOICES = {
    _TRIGGER: ("CONT", "HOLD"),
    _SWEEP_TYPE: ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    _PARAMETER: ("S11", "S21", "S12", "S22", "AR", "BR", "AB", "MEASA", "MEASB", "MEASR"),
}
_KINDS: dict[str, Kind] = {
    "CALIFUL2": "full",
    "CALIS111": "one-port",
    "CALIS221": "one-port",
    "CALIRESP": "response",
    "CALIRAI": "response",
    "CALIONE": "full",
    "CALITRL2": "full",
}
# A two-port correction sweeps both ways, and the stated time leaves out retrace and band changes.
_SWEEP_TIME_FACTOR, _RETRACE_S = 4, 1.0
_POLL_S = 0.05


class Hp87xx(Analyser):
    """It measures one parameter at a time, on the channel that is active."""

    def __init__(self, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        if self.connection.port > 2:
            raise InputError(f"{self.label} has two ports. Set `port` to 1 or 2.")
        self._link = HpLink(transport, self.identity, context.clock)
        self._panel = Panel(self._read, self._write)
        self._chosen = {_TRIGGER: "CONT", _SWEEP_TYPE: "LINFREQ", _PARAMETER: ""}
        """What was last read or set. It stands where the model does not tell."""
        self._lost_correction = False
        self._power_sweep_dbm = -math.inf
        self._plan: list[Window] = []

    def found_settings(self) -> Mapping[str, str]:
        with self._synchronised():
            self._panel.refresh()
        return self._panel.users

    def rf_off(self) -> None:
        with self._rf_off_first(self._send_rf_off):
            self._panel.refresh()
            self._panel.change(self._known({_TRIGGER: "HOLD", "SOUP": "0"}))
            if self.rf_is_off() is False:
                raise self._link.error("SOUP0", STILL_ON)

    def rf_is_off(self) -> bool | None:
        output = self._panel.state.get("SOUP")
        return None if output is None else same(output, "0")

    def close(self) -> None:
        panel = self._panel
        if not panel.found:
            return
        with self._rf_off_first(self._send_rf_off):
            panel.refresh()
            # Each of these would bring back a level.
            for name, level_dbm in (
                ("POWE", float(panel.users["POWE"])),
                ("SOUP", float(panel.state["POWE"]) if self.rf_is_off() else -math.inf),
                (_SWEEP_TYPE, self._power_sweep_dbm),
            ):
                if name in panel.found and self._withholds_level(level_dbm):
                    del panel.found[name]
            panel.hold({})
            self._mend_correction()
        if self._lost_correction:
            self._warn_not_as_found("its correction is OFF, and would not go back on")

    def _send_rf_off(self) -> None:
        if "SOUP" in self._panel.state:
            self._panel.expect_change("SOUP")
            self._link.write_now("SOUP0;")

    def _recover(self) -> None:
        self._link.query(IDENTIFY, ALIVE_CHECK_S)
        self._panel.mark_stale()

    def _prepare(self) -> None:
        wanted, panel = self.wanted, self._panel
        panel.refresh()
        if panel.users[_SWEEP_TYPE] != "LINFREQ" and None in (wanted.start_hz, wanted.stop_hz):
            raise InputError(
                f"{self.label} is not set to a linear sweep, so it has no span to keep. Choose "
                "one on its panel, or give a start and a stop."
            )
        self._enter_linear_sweep()
        users = self._grid(panel.users)
        start_hz, stop_hz = span_between(wanted, users) or (users.start_hz, users.stop_hz)
        points, counts = wanted.points or users.points, sorted({*_POINT_COUNTS, users.points})
        first = windows(start_hz, stop_hz, points, counts)[0]
        settings = {_TRIGGER: "HOLD", _SWEEP_TYPE: "LINFREQ"} | self._receiver_settings()
        if (grid := Grid(start_hz, stop_hz, first.points)) != users or points != users.points:
            # Without interpolation, any other sweep switches the correction off.
            settings |= {"CORI": "1"} | self._stimulus(grid)
        settings[_PARAMETER] = self.measured(wanted.parameters[0])
        was_corrected = self._is_corrected
        panel.hold(self._known(settings | {"SOUP": panel.state.get("SOUP", "")}))
        self._mend_correction(was_corrected)
        check_level(self.label, float(panel.state["POWE"]), self.context.max_level_dbm)
        # It clamps a span that it does not reach.
        reached = self._grid(panel.state)
        self._check_reach(reached.start_hz, reached.stop_hz)
        self._plan = windows(reached.start_hz, reached.stop_hz, points, counts)

    def _enter_linear_sweep(self) -> None:
        """Before the span is read, since in other sweeps STAR and STOP are levels or times."""
        state = self._panel.state
        if state[_SWEEP_TYPE] == "POWS":
            self._power_sweep_dbm = max(float(state["STAR"]), float(state["STOP"]))
        self._panel.change({_TRIGGER: "HOLD", _SWEEP_TYPE: "LINFREQ"})
        if not self._link.knows("LINFREQ?"):
            self._link.write("LINFREQ;")

    def _receiver_settings(self) -> State:
        wanted = self.wanted
        values = {
            "POWE": self._level(float(self._panel.users["POWE"])),
            "IFBW": wanted.if_bandwidth_hz,
            "AVERFACT": wanted.averages if wanted.averages != 1 else None,
            "AVERO": wanted.averages and int(wanted.averages > 1),
        }
        return {name: number(value) for name, value in values.items() if value is not None}

    def _measure(self) -> RawSweep:
        panel, parameters = self._panel, self.wanted.parameters
        axes, parts = [], []
        panel.change(self._known({"SOUP": "1"}))
        for window in self._plan:
            if len(self._plan) > 1 or window.points != self._grid(panel.state).points:
                was_corrected = self._is_corrected
                panel.change(self._stimulus(Grid(window.start_hz, window.stop_hz, window.points)))
                self._mend_correction(was_corrected)
            grid = self._grid(panel.state)
            axis = np.linspace(grid.start_hz, grid.stop_hz, grid.points)
            if grid.points != window.points:
                raise self._link.error(f"POIN {window.points}", f"it set {grid.points} points")
            axes.append(axis[window.kept])
            parts.append({name: self._sweep_of(name, grid) for name in parameters})
        values, findings = {}, {}
        for name in parameters:
            pairs = zip(parts, self._plan, strict=True)
            values[name] = np.concatenate([part[name][0][window.kept] for part, window in pairs])
            findings[name] = self._poorest([part[name][1] for part in parts])
        settings = {
            "if_bandwidth_hz": float(panel.state["IFBW"]),
            "power_dbm": float(panel.state["POWE"]),
            "averages": self._averages,
            "port": self.connection.port,
        }
        z0_ohm = float(panel.state.get("SETZ", 50))
        return RawSweep(np.concatenate(axes), values, findings, settings, z0_ohm)

    def _sweep_of(self, parameter: Parameter, grid: Grid) -> tuple[ComplexArray, Finding]:
        link, averages = self._link, self._averages
        self._panel.change({_PARAMETER: self.measured(parameter)})
        finding = self._correction(parameter, grid)
        sweep_s = self._number("SWET") + _RETRACE_S
        link.pop_errors()
        trigger = f"AVERREST;NUMG{averages}" if averages > 1 else "SING"
        self._trigger(trigger, self._timeout_s(_SWEEP_TIME_FACTOR * sweep_s * averages))
        values = link.trace(grid.points, self.connection.binary)
        if errors := link.pop_errors():
            raise link.error("during the sweep", f"it reports {'; '.join(errors)}")
        if self._panel.refresh():
            raise BadSweep(f"{self.label}: its settings were changed during the sweep.")
        return values, finding

    def _trigger(self, trigger: str, limit_s: float) -> None:
        """A query after the trigger waits for the sweep's end. If it does not, HOLD? tells."""
        link, clock, meanwhile = (
            self._link,
            self.context.clock,
            self.context.operator.check_cancelled,
        )
        query, deadline = "HOLD?" if link.knows("HOLD?") else "POIN?", clock.now() + limit_s
        with self._waiting_once():
            reply = link.wait(f"{trigger};{query};", limit_s, meanwhile)
            while reply == "0":
                if clock.now() > deadline:
                    raise link.error(trigger, not_done(limit_s))
                clock.wait(_POLL_S)
                reply = link.wait(f"{query};", limit_s, meanwhile)

    def _correction(self, parameter: Parameter, grid: Grid) -> Finding:
        if not self._is_corrected:
            return "off"
        active = (k for name, k in _KINDS.items() if self._link.ask_if_known(f"{name}?") == "1")
        if (kind := next(active, None)) is None and parameter == "S21":
            return "unknown"
        return self._judge(parameter, kind, grid, self._grid(self._panel.users))

    def _poorest(self, findings: list[Finding]) -> Finding:
        return max(findings, key=lambda finding: BEST_TO_WORST.index(STATES[finding]))

    def _mend_correction(self, was_corrected: bool = False) -> None:
        """A sweep that the calibration does not fit switches it off, and it stays so."""
        panel = self._panel
        self._lost_correction = not self._is_corrected and (self._lost_correction or was_corrected)
        users, now = self._grid(panel.users), self._grid(panel.state)
        interpolates = same(panel.state.get("CORI", ""), "1") and users.covers(now)
        if self._lost_correction and (now == users or interpolates):
            self._link.write("CORRON;")
            self._link.pop_errors()
            panel.mark_stale()
            panel.refresh()
            self._lost_correction = not self._is_corrected

    @property
    def _is_corrected(self) -> bool:
        return same(self._panel.state["CORR"], "1")

    @property
    def _averages(self) -> int:
        state = self._panel.state
        return max(1, round(float(state["AVERFACT"]))) if same(state["AVERO"], "1") else 1

    def _known(self, settings: State) -> State:
        return {name: value for name, value in settings.items() if name in self._panel.state}

    def _stimulus(self, grid: Grid) -> State:
        values = {"STAR": grid.start_hz, "STOP": grid.stop_hz, "POIN": grid.points}
        return {name: number(value) for name, value in values.items()}

    def _grid(self, state: State) -> Grid:
        return Grid(float(state["STAR"]), float(state["STOP"]), round(float(state["POIN"])))

    def _number(self, name: str, reply: str | None = None) -> float:
        try:
            value = float(self._link.ask(f"{name}?") if reply is None else reply)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            self._link.distrust()
            raise LinkError(f"{self.label}, {name}?: the reply is garbled.")
        return value

    def _read(self) -> State:
        state = {name: number(self._number(name)) for name in _NUMBERS}
        for name in _ON_SOME_MODELS:
            if (reply := self._link.ask_if_known(f"{name}?")) is not None:
                state[name] = number(self._number(name, reply))
        self._chosen = {setting: self._choice(setting) for setting in _CHOICES}
        return state | self._chosen

    def _choice(self, setting: str) -> str:
        last, replies = self._chosen[setting], []
        for choice in sorted(_CHOICES[setting], key=lambda each: each != last):
            replies.append(self._link.ask_if_known(f"{choice}?"))
            if replies[-1] == "1":
                return choice
        if setting == _TRIGGER and replies[0] == "0" and last == "CONT":
            return "HOLD"
        return "" if replies[0] == "0" and setting != _TRIGGER else last

    def _write(self, changes: Sequence[tuple[str, str]]) -> None:
        """Each is read back. Its error queue holds mere notices too, so that is not looked at."""
        for name, value in changes:
            if name not in _CHOICES:
                self._link.write(f"{name}{value};" if name in _FLAGS else f"{name} {value};")
            elif value:
                self._link.write(f"{value};")
                self._chosen[name] = value
