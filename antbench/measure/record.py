"""What the jig keeps of one attempt at one unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.production.unit_limits import check_name
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.trace import NOT_IN_JSON, Origin, Trace
from antbench.analysis.verdict.verdicts import Check
from antbench.files.json_text import to_json, to_plain
from antbench.result import Result

Outcome = Literal["pass", "fail", "error", "aborted"]
MeasurementKind = Literal["unit", "golden", "standard"]
"""The golden unit and the standard antenna check the station, and count in no yield."""
FAILING = ("fail", "conditional fail")
SWEPT = ("sweep", "transmission")
ANTENNA_CHECK = "antenna"
STANDARD_SERIAL = "standard"
UNCHANGED, CONFIRMED = "reads just as", "The operator said yes."
"""Words in the warning about a sweep that did not change, by which it is found again."""
JSON_VERSION = 1


@dataclass(frozen=True, eq=False)
class Measurement:
    """Raw data, with all that is needed to judge it again."""

    kind: str
    """sweep, transmission, gain, cut, answer, values, skipped, or the standard's reading."""
    details: Mapping[str, Any]
    """Plain JSON values."""
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """One-dimensional, real or complex."""

    @property
    def step(self) -> str:
        """The name of the sweep step that made it."""
        return str(self.details.get("step", ""))

    @property
    def label(self) -> str:
        """With the port, where that step measures several."""
        port = self.details.get("port")
        return check_name(self.step, f"port{port}") if port else self.step

    @cached_property
    def trace(self) -> Trace:
        """Of a sweep or a transmission. Always the same object, which is examined only once."""
        return unpack_trace(self)


@dataclass
class AttemptData:
    """Grows step by step, so that an attempt that breaks off keeps what it had."""

    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    measurements: list[Measurement] = field(default_factory=list)
    instruments: dict[str, Any] = field(default_factory=dict)
    calibration: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)


@dataclass(frozen=True)
class Run:
    """One start of the jig, and what all its attempts share."""

    id: str
    started_at: datetime
    product: str
    lot: str
    station: str
    operator: str
    software_version: str
    plan: Mapping[str, Any]
    limits: Mapping[str, Any]
    """The target of each variant; the key is empty for a plan without variants."""
    bench: Mapping[str, Any]

    def sloping_limits(self, variant: str) -> set[str]:
        """The names of those whose bound differs from one frequency to another."""
        shared = self.limits.get(variant, {})
        return {
            check_name(step, match["name"])
            for step, own in shared.get("sweeps", {"": None}).items()
            for match in (own or shared).get("matches", ())
            if len({bound for segment in match["segments"] for bound in segment[2:]}) > 1
        }


@dataclass(frozen=True)
class Attempt(Result):
    """A line in a list of results."""

    serial: str
    outcome: Outcome
    reason: str
    attempt: int
    """1 for the first record of this serial and product in the database that was asked."""
    kind: MeasurementKind
    product: str
    variant: str
    lot: str
    station: str
    operator: str
    started_at: datetime
    finished_at: datetime
    simulated: bool
    held: bool = field(default=False, kw_only=True)
    """A pass that came between a good check of the station and a failed one."""
    cautions: tuple[Caution, ...] = field(default=(), kw_only=True)

    @property
    def unexpected_cautions(self) -> list[str]:
        """Their kinds."""
        return list(dict.fromkeys(each.kind for each in self.cautions if not each.expected))


_LINE = [each.name for each in fields(Attempt)]


@dataclass(frozen=True)
class Record(Attempt):
    """One attempt at a unit in the jig, with all that was measured."""

    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    instruments: Mapping[str, Any]
    """By role: identity and settings."""
    calibration: Mapping[str, Any]
    """The analyser's `correction` and `calibrated_at`."""
    measurements: tuple[Measurement, ...]
    run: Run
    number: int = 0
    """Its place in the run, from 1, given when it is stored."""
    sorted_at: datetime | None = field(default=None, metadata=NOT_IN_JSON)
    """`finished_at`, unless a clock set back would put a retest before the attempt it follows."""

    @property
    def may_be_another_antenna(self) -> bool:
        """Its sweep was that of the unit or the antenna before, and nobody was asked."""
        return any(UNCHANGED in each and not each.endswith(CONFIRMED) for each in self.warnings)

    def line(self) -> Attempt:
        return Attempt(**{name: getattr(self, name) for name in _LINE})

    def to_json(self) -> str:
        """All of it on one line, as it is exported."""
        return to_json({"version": JSON_VERSION, **to_plain(self)}, indent=None)

    @property
    def trace(self) -> Trace | None:
        """S11 of the first sweep, if one was made."""
        return next(iter(self.traces.values()), None)

    @property
    def traces(self) -> dict[str, Trace]:
        """S11 of each sweep, by its name."""
        return sweeps_of(self.measurements)


def sweeps_of(measurements: Sequence[Measurement]) -> dict[str, Trace]:
    return {each.label: each.trace for each in measurements if each.kind == "sweep"}


def pack_trace(trace: Trace, kind: str = "sweep", **labels: object) -> Measurement:
    details = {
        **{key: value for key, value in labels.items() if value},
        "parameter": trace.parameter,
        "has_phase": trace.has_phase,
        "z0_ohm": trace.z0_ohm,
        "origin": trace.origin,
        "warnings": trace.warnings,
    }
    arrays = {"frequency_hz": trace.frequency_hz, "values": trace.values}
    return Measurement(kind, to_plain(details), arrays)


def unpack_trace(measurement: Measurement) -> Trace:
    details, arrays = measurement.details, measurement.arrays
    return Trace(
        np.asarray(arrays["frequency_hz"], dtype=np.float64),
        np.asarray(arrays["values"], dtype=np.complex128),
        has_phase=details["has_phase"],
        z0_ohm=details["z0_ohm"],
        parameter=details["parameter"],
        origin=Origin(**details["origin"]),
        warnings=tuple(details["warnings"]),
    )
