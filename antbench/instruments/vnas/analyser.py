"""What every analyser driver shares: checking the request, one retry, and judging the result."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from antbench.analysis.arrays import ComplexArray, FloatArray
from antbench.analysis.trace import CORRECTION_NOTE_KEY, CorrectionState, Origin, Settings, Trace
from antbench.config.bench import REPLAY, VnaConnection
from antbench.errors import InputError, InstrumentError
from antbench.instruments.catalogue import Context, is_simulated
from antbench.instruments.links.transport import (
    DEFAULT_TIMEOUT_S,
    LinkError,
    NoReplyInTime,
    Transport,
)
from antbench.instruments.roles import Parameter, SweepSettings
from antbench.instruments.vnas.checks import (
    CORRECTION_WARNINGS,
    Finding,
    Grid,
    changed_setting_warnings,
    check_request,
    find_trace_fault,
)
from antbench.instruments.vnas.correction import NOTES, STATES, Kind, judge_correction
from antbench.units import format_frequency, format_span

_SAME_FREQUENCY = 1e-6


class BadSweep(InstrumentError):
    """This sweep cannot be trusted, though the next may be."""


class NeedsSpan(InputError):
    """The instrument has no span of its own to keep."""


@dataclass(frozen=True)
class RawSweep:
    frequency_hz: FloatArray
    values: Mapping[Parameter, ComplexArray]
    correction: Mapping[Parameter, Finding]
    settings: Settings
    """As read back, under the names of SweepSettings' fields where it has one."""
    z0_ohm: float | None = 50.0
    warnings: tuple[str, ...] = ()


class Analyser(ABC):
    """A Vna. A driver adds `_prepare`, `_measure`, `_recover`, `rf_off` and `close`."""

    def __init__(self, transport: Transport, context: Context) -> None:
        self.identity = context.identity
        self.transport = transport
        self.context = context
        self.connection: VnaConnection = context.connection
        self.wanted = self._with_defaults(SweepSettings())
        self._configured = False
        self._broken_off = False
        self._lowered: tuple[str, ...] = ()
        self._last: RawSweep | None = None

    @abstractmethod
    def _prepare(self) -> None:
        """Bring the instrument to `wanted`, whatever was done to it since. Cheap if nothing was."""

    @abstractmethod
    def _measure(self) -> RawSweep: ...

    @abstractmethod
    def _recover(self) -> None:
        """Get back in step after an exchange broke off, or raise soon if nothing answers."""

    def configure(self, settings: SweepSettings) -> None:
        wanted = self._with_defaults(settings)
        check_request(wanted, self.context.max_level_dbm)
        if wanted != self.wanted or not self._configured:
            self.wanted, self._configured = wanted, False
            try:
                self._prepare_synchronised()
            except LinkError as error:
                with self._second_try(error):
                    self._prepare_synchronised()
            self._configured = True

    def sweep(self) -> dict[Parameter, Trace]:
        check_request(self.wanted, self.context.max_level_dbm)
        try:
            return self._sweep_once()
        except (LinkError, BadSweep) as error:
            with self._second_try(error):
                return self._sweep_once(f"The sweep was taken again after a fault: {error}")

    def settings(self) -> Settings:
        return self._last.settings if self._last else {}

    def measured(self, parameter: Parameter) -> str:
        """The instrument's own name for it, with the antenna on the bench file's port."""
        port = self.connection.port
        return f"S{port if parameter == 'S11' else 2 if port == 1 else 1}{port}"

    @property
    def label(self) -> str:
        maker, model, *_ = (part.strip() for part in f"{self.identity},".split(","))
        name = model if model.startswith(maker) else f"{maker} {model}".strip()
        return f"{name} at {self.transport.name}"

    def _timeout_s(self, longest_sweep_s: float) -> float:
        return max(DEFAULT_TIMEOUT_S + longest_sweep_s, self.connection.sweep_timeout_s)

    def _level(self, panel_dbm: float) -> float | None:
        """The level to set: the one asked for, else the limit if the panel's own is above it."""
        limit_dbm, self._lowered = self.context.max_level_dbm, ()
        if self.wanted.power_dbm is not None or panel_dbm <= limit_dbm:
            return self.wanted.power_dbm
        self._lowered = (
            f"The analyser's {panel_dbm:g} dBm was lowered to this bench's limit of "
            f"{limit_dbm:g} dBm.",
        )
        return limit_dbm

    def _withholds_level(self, found_dbm: float) -> bool:
        """A level above the limit is never put back."""
        if is_above := found_dbm > self.context.max_level_dbm:
            self._warn_not_as_found(
                f"its {found_dbm:g} dBm is above this bench's limit, so was not put back"
            )
        return is_above

    def _warn_not_as_found(self, setting: str) -> None:
        self.context.operator.warn(f"{self.label} is not as it was found: {setting}.")

    def _judge(
        self,
        parameter: Parameter,
        kind: Kind | None,
        swept: Grid,
        screen: Grid,
        told: CorrectionState | None = None,
    ) -> Finding:
        stated_hz = self.connection.calibrated_span_hz
        return judge_correction(parameter, kind, swept, screen, stated_hz, told)

    @contextlib.contextmanager
    def _waiting_once(self) -> Iterator[None]:
        """A sweep that did not end gets no second try, which would double the stated limit."""
        try:
            yield
        except NoReplyInTime as error:
            raise InstrumentError(str(error)) from error

    def _require_port_1(self) -> None:
        if self.connection.port != 1:
            raise InputError("A NanoVNA measures reflection on port 1 only. Remove `port`.")

    @contextlib.contextmanager
    def _synchronised(self) -> Iterator[None]:
        """Around any exchange: one that was cut short, by Ctrl-C too, is cleared up first."""
        if self._broken_off:
            self._recover()
        self._broken_off = True
        yield
        self._broken_off = False

    @contextlib.contextmanager
    def _rf_off_first(self, send: Callable[[], object]) -> Iterator[None]:
        """As `_synchronised`. `send` writes RF off on the link as it is: before any clear, and
        again after a failure, since one that is busy with a sweep may act on it afterwards."""
        if self._broken_off:
            send()
        try:
            with self._synchronised():
                yield
        except InstrumentError:
            send()
            raise

    @contextlib.contextmanager
    def _second_try(self, first: InstrumentError) -> Iterator[None]:
        try:
            yield
        except (LinkError, BadSweep) as second:
            again = "did the same" if str(second) == str(first) else f"failed too: {second}"
            raise type(second)(f"{first} A second try {again.rstrip('.')}.") from second

    def _prepare_synchronised(self) -> None:
        with self._synchronised():
            self._prepare()

    def _with_defaults(self, settings: SweepSettings) -> SweepSettings:
        names = ("if_bandwidth_hz", "power_dbm", "averages")
        unset = {n: getattr(self.connection, n) for n in names if getattr(settings, n) is None}
        if settings.start_hz is not None and settings.start_hz == settings.stop_hz:
            unset["points"] = 1
        return replace(settings, **unset)

    def _sweep_once(self, *warnings: str) -> dict[Parameter, Trace]:
        with self._synchronised():
            self._prepare()
            taken_at = datetime.now().astimezone().isoformat(timespec="seconds")
            reading = self._checked(self._measure())
        warnings += (
            *self._lowered,
            *reading.warnings,
            *changed_setting_warnings(self.wanted, reading.settings),
        )
        if self._repeats(reading):
            warnings += ("This trace equals the one before in every digit, so it may be stale.",)
        self._last = reading
        return {name: self._trace(name, reading, taken_at, warnings) for name in reading.values}

    def _checked(self, reading: RawSweep) -> RawSweep:
        axis = reading.frequency_hz
        for parameter, values in reading.values.items():
            if problem := find_trace_fault(values):
                raise BadSweep(f"{self.label}: {parameter} {problem}.")
        if not np.all(np.isfinite(axis) & (axis > 0)):
            raise BadSweep(f"{self.label}: its frequencies are garbled.")
        if len(axis) > 1 and np.ptp(axis) <= _SAME_FREQUENCY * axis[0] * self._is_single(axis):
            means = {name: v.mean(keepdims=True) for name, v in reading.values.items()}
            reading = replace(reading, frequency_hz=axis.mean(keepdims=True), values=means)
        elif not np.all(np.diff(axis) > 0):
            raise InstrumentError(
                f"{self.label}: its frequencies do not rise from point to point. Give a start "
                "and a stop, with fewer points if the span is very narrow."
            )
        axis = reading.frequency_hz
        self._check_reach(float(axis[0]), float(axis[-1]))
        span = {"start_hz": float(axis[0]), "stop_hz": float(axis[-1]), "points": len(axis)}
        return replace(reading, settings={**span, **reading.settings})

    def _is_single(self, axis: FloatArray) -> bool:
        """Models that need two points or more measure one frequency as a sweep of no width."""
        return self.wanted.points == 1 or bool(axis[0] == axis[-1])

    def _check_reach(self, first_hz: float, last_hz: float) -> None:
        start, stop, slack = self.wanted.start_hz, self.wanted.stop_hz, _SAME_FREQUENCY * last_hz
        if (start and last_hz < start - slack) or (stop and first_hz > stop + slack):
            asked = format_span(start, stop) if start and stop and start < stop else None
            raise InputError(
                f"{self.label} cannot measure {asked or format_frequency(start or stop)}: the "
                f"nearest it gets is {format_frequency(last_hz)}."
            )

    def _repeats(self, reading: RawSweep) -> bool:
        before = self._last.values if self._last and len(reading.frequency_hz) > 10 else {}
        return any(np.array_equal(v, before.get(name, ())) for name, v in reading.values.items())

    def _trace(
        self, parameter: Parameter, reading: RawSweep, taken_at: str, warnings: tuple[str, ...]
    ) -> Trace:
        finding = reading.correction[parameter]
        if finding in CORRECTION_WARNINGS:
            first = CORRECTION_WARNINGS[finding].format(parameter)
            warnings = (first, *(warning for warning in warnings if warning != first))
        note = {CORRECTION_NOTE_KEY: NOTES[finding]} if finding in NOTES else {}
        origin = Origin(
            instrument=self.identity,
            taken_at=taken_at,
            correction=STATES[finding],
            simulated=is_simulated(self.identity) or self.transport.name.startswith(REPLAY),
            settings={**reading.settings, **note},
        )
        return Trace(
            reading.frequency_hz.copy(),
            reading.values[parameter],
            z0_ohm=reading.z0_ohm,
            parameter=parameter,
            origin=origin,
            warnings=warnings,
        )
