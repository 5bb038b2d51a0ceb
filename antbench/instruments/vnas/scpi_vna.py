"""One driver for the SCPI analysers, whose families differ in a table of spellings."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context
from antbench.instruments.links.scpi import Scpi
from antbench.instruments.links.transport import ALIVE_CHECK_S, Transport
from antbench.instruments.roles import Parameter
from antbench.instruments.vnas.analyser import Analyser, BadSweep, RawSweep
from antbench.instruments.vnas.channel import Channel
from antbench.instruments.vnas.checks import Finding, Grid, check_level, fixed_level_warnings
from antbench.instruments.vnas.correction import kind_named
from antbench.instruments.vnas.dialects import NamedTraces, VnaDialect
from antbench.instruments.vnas.panel import reading, same
from antbench.instruments.vnas.traces import Named, Numbered, unquoted

_SEGMENT_LEVELS = "SENS1:SEGM:POW:CONT?"
_DATE_FORMATS = ("%m/%d/%y,%H:%M:%S", "%m/%d/%Y,%H:%M:%S", "%Y-%m-%d,%H:%M:%S")


class ScpiVna(Analyser):
    def __init__(self, dialect: VnaDialect, transport: Transport, context: Context) -> None:
        super().__init__(transport, context)
        self._dialect = dialect
        self._scpi = scpi = Scpi(transport, context.identity)
        connection, meanwhile = self.connection, context.operator.check_cancelled
        self._channel = Channel(
            scpi, dialect, connection.port, connection.binary, context.max_level_dbm, meanwhile
        )
        self._traces = (
            Named(scpi, dialect.traces)
            if isinstance(dialect.traces, NamedTraces)
            else Numbered(scpi, dialect.traces, self._channel.ask)
        )
        self._entered = False
        self._layout: dict[str, str] = {}
        self._axis: tuple[Grid, FloatArray] | None = None
        self._axis_queries = list(dialect.axis)
        self._knows: dict[str, bool] = {}
        self._taps_early = bool(dialect.unprocessed_data)
        self._extension_query = dialect.port_extension if connection.named_cable().is_given else ""
        self._told: dict[str, str] = {}
        """The replies about the trace that was read last."""

    def found_settings(self) -> Mapping[str, str]:
        channel = self._channel
        with self._synchronised():
            self._scpi.write("*CLS")
            channel.enter(None)
            channel.panel.refresh()
            traces = {f"trace {name}": measured for name, measured in self._traces.read().items()}
        found = channel.panel.users | channel.entered | traces
        return {header: value for header, value in found.items() if header != channel.time}

    def rf_is_off(self) -> bool | None:
        output = self._dialect.output
        return not self._channel.is_on(output) if output in self._channel.panel.state else None

    def rf_off(self) -> None:
        with self._rf_off_first(self._send_rf_off):
            self._scpi.write("*CLS")
            self._channel.enter(None)
            self._channel.panel.refresh()
            self._channel.rf_off()

    def close(self) -> None:
        self._channel.meanwhile = lambda: None
        try:
            if self._channel.panel.state or self._channel.entered:
                self._restore()
        finally:
            if self._dialect.to_local:
                self._scpi.write_now(self._dialect.to_local)

    def _restore(self) -> None:
        with self._rf_off_first(self._send_rf_off):
            self._scpi.write("*CLS")
            self._traces.restore()
            for setting in self._channel.restore():
                self._warn_not_as_found(setting)
            self._scpi.check_errors("putting its settings back")

    def _send_rf_off(self) -> None:
        if output := self._dialect.output:
            self._channel.panel.expect_change(output)
            self._scpi.write_now(f"{output} OFF")

    def _recover(self) -> None:
        self._scpi.query("*IDN?", ALIVE_CHECK_S)
        self._channel.panel.mark_stale()
        self._entered, self._channel.settled, self._axis = False, False, None

    def _prepare(self) -> None:
        with self._advice_on_refusal():
            self._set_up()

    @contextlib.contextmanager
    def _advice_on_refusal(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError as error:
            if self._dialect.refusal_advice and "reports -113" in str(error):
                raise InstrumentError(f"{error} {self._dialect.refusal_advice}") from error
            raise

    def _set_up(self) -> None:
        channel = self._channel
        # Mistakes made on the panel, or by an earlier program, wait in the same queue as ours.
        self._scpi.write("*CLS")
        if self._entered:
            channel.settled &= not channel.panel.refresh() - {channel.time}
        if not (self._entered and channel.sweeps_frequency):
            channel.enter(self.wanted)
            channel.panel.mark_stale()
            channel.panel.refresh()
            self._entered = True
        panel_dbm = channel.level.users_dbm
        channel.apply(self.wanted, None if panel_dbm is None else self._level(panel_dbm))
        if channel.is_segmented and same(self._optional(_SEGMENT_LEVELS) or "", "1"):
            raise InputError(
                f"{self.label} has a level for each segment, which cannot be held to this bench's "
                "limit. Switch that off on its panel, or give a start and a stop."
            )
        if (level_dbm := channel.level.dbm) is not None:
            check_level(self.label, level_dbm, self.context.max_level_dbm)
        elif self._channel.level.is_unchecked and channel.level.header in channel.panel.state:
            raise self._scpi.error(
                f"{channel.level.header}?", "the reply is not a level, so no sweep was started"
            )
        self._layout = self._traces.provide([*map(self.measured, self.wanted.parameters)])

    def _measure(self) -> RawSweep:
        channel = self._channel
        channel.arm()
        with self._advice_on_refusal():
            self._trigger()
        self._scpi.write(self._traces.select(self.measured(self.wanted.parameters[0]))[0])
        axis = self._frequencies()
        read = {name: self._read_trace(name, len(axis)) for name in self.wanted.parameters}
        settings = self._settings()
        self._scpi.check_errors("during the sweep")
        if channel.panel.refresh() - {channel.time} or self._traces.read() != self._layout:
            raise BadSweep(f"{self.label}: its settings were changed during the sweep.")
        return RawSweep(
            axis,
            {name: values for name, (values, _) in read.items()},
            {name: correction for name, (_, correction) in read.items()},
            settings,
            self._z0_ohm,
            tuple(self._warnings()),
        )

    @property
    def _z0_ohm(self) -> float | None:
        """None for a complex reference, which an R&S analyser gives as two numbers."""
        real, _, imaginary = self._channel.panel.state.get(self._channel.impedance, "").partition(
            ","
        )
        return None if reading(imaginary) else reading(real) or 50.0

    def _warnings(self) -> Iterator[str]:
        if self._z0_ohm is None:
            yield "The analyser's port has a complex reference impedance. Set it to 50 Ω."
        if same(self._told.get(self._dialect.fixture, ""), "1"):
            yield (
                "The analyser's fixture simulator is on, so this sweep may hold a simulated "
                "network or another port impedance. Switch it off to measure the antenna alone."
            )
        if same(self._told.get(self._extension_query, ""), "1"):
            yield "The analyser's port extension is on, and the bench file takes a cable out too."
        if self._channel.is_segmented and not self._knows.get(_SEGMENT_LEVELS):
            yield "A segment may have a level of its own, which is not held to this bench's limit."
        limit_dbm = self.context.max_level_dbm
        if self._channel.level.is_unchecked:
            yield (
                f"This analyser does not tell its level, which may pass the bench's limit of "
                f"{limit_dbm:g} dBm. Check its screen."
            )
        elif self._channel.level.dbm is None and not self._dialect.always_has_level:
            yield from fixed_level_warnings(limit_dbm)
        for parameter in () if self._taps_early else self.wanted.parameters:
            if self._traces.may_be_processed(self.measured(parameter)):
                yield (
                    f"{parameter} is read from a trace on the analyser's screen, and may hold its "
                    "delay, gate or trace math. Switch those off, or leave room for another trace."
                )

    def _trigger(self) -> None:
        dialect, channel = self._dialect, self._channel
        timeout_s = self._timeout_s(channel.longest_sweep_s)
        if not channel.settled:
            if dialect.abort:
                self._scpi.write(dialect.abort)
            self._scpi.complete("", timeout_s, channel.meanwhile)
            channel.settled = True
        if channel.averages > 1:
            self._scpi.write(f"{dialect.average_root}CLE")
        grouped = dialect.group if channel.sweeps > 1 else None
        triggers = [grouped[1]] if grouped else [dialect.trigger] * channel.sweeps
        for trigger in triggers:
            self._scpi.complete(trigger, timeout_s, channel.meanwhile, join=channel.joins)

    def _frequencies(self) -> FloatArray:
        channel, grid = self._channel, self._channel.grid()
        if self._axis and self._axis[0] == grid and channel.is_linear:
            return self._axis[1]
        axis = self._read_axis(grid.points)
        self._axis = None
        if channel.is_linear:
            even = np.linspace(grid.start_hz, grid.stop_hz, grid.points)
            if not np.all(np.abs(axis - even) <= 1 + 1e-6 * even):
                raise BadSweep(f"{self.label}: its frequencies do not fit its start and stop.")
            self._axis = (grid, axis)
        return axis

    def _read_axis(self, points: int) -> FloatArray:
        """Old firmware lacks one query or the other."""
        while len(self._axis_queries) > 1:
            if (axis := self._values_if_known(self._axis_queries[0], points)) is not None:
                del self._axis_queries[1:]
                return axis
            del self._axis_queries[0]
        return self._scpi.query_values(self._axis_queries[0], points, self._channel.is_binary)

    def _read_trace(self, parameter: Parameter, points: int) -> tuple[ComplexArray, Finding]:
        select, number = self._traces.select(self.measured(parameter))
        if parameter != self.wanted.parameters[0]:
            self._scpi.write(select)
        values = None
        if self._taps_early:
            query = self._dialect.unprocessed_data.format(self.measured(parameter))
            values = self._values_if_known(query, 2 * points)
            self._taps_early = values is not None
        if values is None:
            query = self._dialect.data.format(number)
            values = self._scpi.query_values(query, 2 * points, self._channel.is_binary)
        return values.view(np.complex128), self._correction(parameter, number)

    def _correction(self, parameter: Parameter, number: int) -> Finding:
        dialect, channel = self._dialect, self._channel
        has_switch = dialect.correction in channel.panel.state
        is_off = has_switch and not channel.is_on(dialect.correction)
        asked = (
            () if is_off else (dialect.trace_correction, dialect.calibration_kind.format(number))
        )
        self._told = self._optional_together(*asked, dialect.fixture, self._extension_query)
        if not asked:
            return "off"
        fit, named = map(self._told.get, asked)
        told = None if fit is None else dialect.trace_corrections.get(fit.upper(), "unknown")
        kind = None if named is None else kind_named(named, dialect.calibration_kinds)
        # The channel's switch is on after a one-port calibration too, which leaves S21 raw.
        if not (told or kind) and (not has_switch or parameter == "S21"):
            return "unknown"
        screen = channel.grid(channel.panel.users)
        return self._judge(parameter, kind, channel.grid(), screen, told)

    def _optional_together(self, *queries: str) -> dict[str, str]:
        """Those that are known to be answered take one round trip."""
        known = [query for query in queries if self._knows.get(query)]
        replies = {query: self._optional(query) for query in queries if query not in known}
        replies |= zip(known, self._channel.ask(known) if known else (), strict=True)
        return {query: unquoted(reply) for query, reply in replies.items() if reply is not None}

    def _values_if_known(self, query: str, count: int) -> FloatArray | None:
        if self._knows.get(query):
            return self._scpi.query_values(query, count, self._channel.is_binary)
        self._scpi.check_errors("during the sweep")
        values = self._scpi.query_values_if_known(query, count, self._channel.is_binary)
        self._knows[query] = values is not None
        return values

    def _optional(self, query: str) -> str | None:
        if not query or not self._knows.get(query, True):
            return None
        if query in self._knows:
            return self._scpi.query(query)
        # Asking may add an error of its own, which must not hide one from the sweep.
        self._scpi.check_errors("during the sweep")
        reply = self._scpi.query_if_known(query)
        self._knows[query] = reply is not None
        return reply

    def _settings(self) -> dict[str, str | float | int]:
        channel = self._channel
        corrected = channel.is_on(self._dialect.correction)
        date = self._optional(self._dialect.calibration_date) if corrected else None
        mode = channel.panel.state.get(self._dialect.level_mode)
        settings = {
            "if_bandwidth_hz": channel.value(channel.bandwidth),
            "power_dbm": channel.level.dbm,
            "level_mode": None if channel.level.dbm is not None else mode,
            "averages": channel.averages,
            "sweep_time_s": channel.value(channel.time) or None,
            "sweep_type": channel.panel.state.get(channel.kind),
            "port": self.connection.port,
            "calibrated_at": _iso_date(date or ""),
        }
        return {key: value for key, value in settings.items() if value is not None}


def _iso_date(reply: str) -> str | None:
    """The instrument's clock is taken to be in this computer's time zone."""
    for layout in _DATE_FORMATS:
        try:
            date = datetime.strptime(re.sub(r"[ ,]+", ",", unquoted(reply)), layout)
        except ValueError:
            continue
        return date.astimezone().isoformat()
    return None
