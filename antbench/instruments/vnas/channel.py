"""Channel 1 of a SCPI analyser: its settings, read in one line and changed as little as may be."""

from collections.abc import Callable, Mapping, Sequence

from antbench.errors import InputError, InstrumentError
from antbench.instruments.generators.carrier import STILL_ON
from antbench.instruments.links.scpi import Scpi, number
from antbench.instruments.links.transport import LinkError, LinkTimeout
from antbench.instruments.roles import SweepSettings
from antbench.instruments.vnas.checks import Grid, span_between
from antbench.instruments.vnas.dialects import VnaDialect
from antbench.instruments.vnas.panel import Panel, State, reading, same
from antbench.instruments.vnas.source_level import SourceLevel
from antbench.instruments.vnas.traces import unquoted

_FREQUENCY_SWEEPS = ("LIN", "LOG", "SEG", "FSEG")
_MODE_CHANGE_S = 30.0
# A four-port correction sweeps from every port, and the stated time is that of one sweep.
_MAX_DRIVEN_PORTS = 4


class Channel:
    def __init__(
        self,
        scpi: Scpi,
        dialect: VnaDialect,
        port: int,
        binary: bool,
        max_level_dbm: float,
        meanwhile: Callable[[], None],
    ) -> None:
        self.scpi, self.dialect, self.meanwhile = scpi, dialect, meanwhile
        sense = dialect.sense
        self.start, self.stop = f"{sense}FREQ:STAR", f"{sense}FREQ:STOP"
        self.points, self.bandwidth = f"{sense}SWE:POIN", f"{sense}BWID"
        self.kind, self.time = dialect.sweep_type, f"{sense}SWE:TIME"
        self.count = f"{dialect.average_root}COUN"
        self.impedance = dialect.impedance.format(port=port)
        self.panel = Panel(self._read, self._write)
        self.level = SourceLevel(scpi, dialect, self.panel, port, max_level_dbm)
        self._transfer = self._text = {dialect.format: dialect.text}
        if binary and dialect.binary:
            self._transfer = {dialect.format: dialect.binary, "FORM:BORD": "SWAP"}
        self._headers: list[str] = []
        self._write_only: list[str] = []
        self._sent_blind: set[str] = set()
        self.entered: State = {}
        self.settled = False
        """False while a sweep from before the last change may still be running."""
        self.joins = dialect.joins
        self._has_joined = False
        self._corrected_over: Grid | None = None

    def ask(self, commands: Sequence[str]) -> list[str]:
        """If the first joined line goes unanswered, the retry asks one by one, which either
        works or names the query at fault."""
        if not self.joins:
            return [reply for command in commands for reply in self.scpi.query_all([command])]
        try:
            replies = self.scpi.query_all(commands)
        except LinkTimeout:
            self.joins = self._has_joined
            raise
        self._has_joined = True
        return replies

    def enter(self, wanted: SweepSettings | None) -> None:
        """Get to a frequency sweep, outside which some queries go unanswered, and learn which
        optional ones this model knows. With no `wanted`, any sweep of ours will do."""
        known = []
        if self.dialect.mode:
            header, value = self.dialect.mode
            mode = self.scpi.query_if_known(f"{header}?")
            known += [header] if mode else []
            if mode and not same(mode, value):
                self._switch(header, mode, value)
        has_kind = self.kind in self._headers if self._headers else bool(self.kind)
        kind = self.scpi.query_if_known(f"{self.kind}?") if has_kind else None
        kind = kind if kind and kind[0].isalpha() else None
        if kind and not kind.upper().startswith(_FREQUENCY_SWEEPS):
            if wanted and None in (wanted.start_hz, wanted.stop_hz):
                raise InputError(
                    f"{self.scpi.label} is set to a {kind} sweep, which has no span to keep. "
                    "Choose a frequency sweep on its panel, or give a start and a stop."
                )
            if kind.upper().startswith("POW"):
                self.level.note_power_sweep()
            self._switch(self.kind, kind, "LIN")
        if not self._headers:
            self._headers = self._learn_headers(known + ([self.kind] if kind else []))
            if self.dialect.keep_screen:
                self.scpi.write(self.dialect.keep_screen)
                self.scpi.pop_errors()

    def apply(self, wanted: SweepSettings, level_dbm: float | None) -> None:
        """Call after `panel.refresh`."""
        self._choose_transfer()
        dialect, state = self.dialect, self.panel.state
        settings = {**dialect.hold, **dialect.if_known, **self._transfer}
        settings |= self._span(wanted) | self._averaging(wanted.averages)
        if wanted.if_bandwidth_hz is not None:
            settings[self.bandwidth] = number(wanted.if_bandwidth_hz)
        settings |= self.level.settings(level_dbm, is_asked_for=wanted.power_dbm is not None)
        # These two are set once the rest has been read back.
        for header in (dialect.output, dialect.group[0] if dialect.group else ""):
            settings[header] = state.get(header, "")
        self._send_write_only(dialect.hold)
        self._hold(self._readable(settings))

    def arm(self) -> None:
        settings = {self.dialect.output: "1"}
        if self.dialect.group:
            settings[self.dialect.group[0]] = str(self.sweeps)
        self._change(settings)

    def rf_off(self) -> None:
        self._change({**self.dialect.hold, self.dialect.output: "0"})
        if self.is_on(self.dialect.output):
            raise self.scpi.error(f"{self.dialect.output} 0", STILL_ON)

    def restore(self) -> list[str]:
        """Returns what could not be put back."""
        left: list[str] = []
        if self.panel.found:
            self.panel.refresh()
            left += self.level.withhold()
            # The trigger goes back last, so that nothing sweeps half restored.
            hold = self._readable(self.dialect.hold)
            try:
                self._hold(hold)
            except LinkError:
                raise
            except InstrumentError as error:
                left.append(str(error).rstrip("."))
                self.panel.refresh()
                self.panel.found = {k: v for k, v in self.panel.found.items() if k in hold}
            self.panel.hold({})
            if self._corrected_over and not self.is_on(self.dialect.correction):
                left.append("its correction is OFF, and would not go back on")
        if reason := self.level.why_no_power_sweep():
            self.entered.pop(self.kind, None)
            left.append(reason)
        free_run = self.dialect.free_run
        self._send_write_only({k: v for k, v in free_run.items() if k in self._sent_blind})
        for header, value in reversed(self.entered.items()):
            self.scpi.write(f"{header} {value}")
        self.entered.clear()
        return left

    def value(self, header: str, state: State | None = None) -> float | None:
        return reading((self.panel.state if state is None else state).get(header))

    def grid(self, state: State | None = None) -> Grid:
        start, stop, points = (self.value(h, state) for h in (self.start, self.stop, self.points))
        if start is None or stop is None or not points or not 1 <= points <= 1e7:
            raise LinkError(f"{self.scpi.label}: its sweep settings came back garbled.")
        return Grid(start, stop, int(points))

    def is_on(self, header: str) -> bool:
        return same(self.panel.state.get(header, ""), "1")

    @property
    def is_segmented(self) -> bool:
        return "SEG" in self.panel.state.get(self.kind, "").upper()

    @property
    def sweeps_frequency(self) -> bool:
        state, (header, mode) = self.panel.state, self.dialect.mode or ("", "")
        is_over_frequency = state.get(self.kind, "LIN").upper().startswith(_FREQUENCY_SWEEPS)
        return is_over_frequency and same(state.get(header, mode), mode)

    @property
    def is_linear(self) -> bool:
        return self.panel.state.get(self.kind, "LIN").upper().startswith("LIN")

    @property
    def is_binary(self) -> bool:
        return self._transfer is not self._text

    @property
    def averages(self) -> int:
        switched_off = self.dialect.averaging and not self.is_on(self.dialect.averaging)
        return 1 if switched_off else max(1, int(self.value(self.count) or 1))

    @property
    def sweeps(self) -> int:
        """In point mode one sweep holds all the averages."""
        mode = self.panel.state.get(self.dialect.average_mode, "")
        return 1 if unquoted(mode).upper().startswith("POIN") else self.averages

    @property
    def longest_sweep_s(self) -> float:
        """With all its averages, which one trigger may run."""
        estimate_s = self.grid().points * (1.2 / (self.value(self.bandwidth) or 10) + 2e-4)
        return _MAX_DRIVEN_PORTS * max(self.value(self.time) or 0, estimate_s) * self.averages

    def _switch(self, header: str, found: str, value: str) -> None:
        self.entered[header] = found
        self.scpi.write(f"{header} {value}")
        self.scpi.wait("*OPC?", _MODE_CHANGE_S, self.meanwhile)
        self.scpi.check_errors(f"{header} {value}")

    def _learn_headers(self, known: list[str]) -> list[str]:
        dialect = self.dialect
        needed = [self.start, self.stop, self.points, self.bandwidth, self.count, dialect.averaging]
        always_set = [*dialect.hold, *self._transfer, *(dialect.group or ())[:1]]
        optional = [*always_set, self.time, dialect.output, dialect.average_mode]
        optional += [dialect.correction, self.impedance, *dialect.if_known]
        known += [h for h in optional if h and self.scpi.query_if_known(f"{h}?")]
        known += self.level.known_headers()
        self._write_only = [header for header in always_set if header not in known]
        return [*filter(None, needed), *known]

    def _choose_transfer(self) -> None:
        """Old firmware may refuse to send blocks."""
        try:
            self._change(self._transfer)
        except InstrumentError as error:
            if isinstance(error, LinkError) or not self.is_binary:
                raise
            self._transfer = self._text
            self.panel.refresh()
            self._change(self._text)

    def _change(self, settings: Mapping[str, str]) -> None:
        self._send_write_only(settings)
        self.panel.change(self._readable(settings))

    def _readable(self, settings: Mapping[str, str]) -> State:
        return {header: value for header, value in settings.items() if header in self.panel.state}

    def _send_write_only(self, settings: Mapping[str, str]) -> None:
        """These are sent every time, since a change on the panel would go unseen."""
        if changes := [(k, v) for k, v in settings.items() if k in self._write_only]:
            self._sent_blind |= {header for header, _ in changes}
            try:
                self._write(changes)
            except InstrumentError as error:
                if not isinstance(error, LinkError):
                    self._sent_blind -= {header for header, _ in changes}
                raise

    def _span(self, wanted: SweepSettings) -> State:
        settings: State = {}
        if wanted.points is not None:
            settings[self.points] = str(max(wanted.points, self.dialect.fewest_points))
        if span := span_between(wanted, self.grid(self.panel.users)):
            settings |= {self.kind: "LIN", self.start: number(span[0]), self.stop: number(span[1])}
        return settings

    def _averaging(self, averages: int | None) -> State:
        if averages is None:
            return {}
        if averages == 1 and self.dialect.averaging:
            return {self.dialect.averaging: "0"}
        return {self.count: str(averages), self.dialect.averaging: "1"}

    def _hold(self, settings: State) -> None:
        """A wider span switches some models' correction off, and a narrower one leaves it so."""
        switch, was_on = self.dialect.correction, self.is_on(self.dialect.correction)
        if was_on:
            # Noted first, since the span may be taken and a later setting refused.
            before, users = self.grid(), self.grid(self.panel.users)
            self._corrected_over = users if users.covers(before) else before
        changed = self.panel.hold(settings)
        lost_over = None if was_on else self._corrected_over
        if self.is_on(switch):
            self._corrected_over = None
        elif changed and lost_over and lost_over.covers(self.grid()):
            self.scpi.write(f"{switch} ON")
            self.scpi.pop_errors()
            self.panel.mark_stale()
            self.panel.refresh()
            self._corrected_over = None if self.is_on(switch) else self._corrected_over

    def _read(self) -> State:
        replies = self.ask([f"{header}?" for header in self._headers])
        return dict(zip(self._headers, replies, strict=True))

    def _write(self, changes: Sequence[tuple[str, str]]) -> None:
        commands = {h: f"{h} {value.replace(',+', ',')}" for h, value in changes}
        start = dict(changes).get(self.start)
        if start is not None:
            # A start above the present stop would be refused, or drag the stop along.
            later = self.start if float(start) >= self.grid().stop_hz else self.stop
            if later in commands:
                commands[later] = commands.pop(later)
        for command in commands.values():
            self.scpi.write(command)
        self.settled = False
        self.scpi.check_errors("; ".join(commands.values()))
