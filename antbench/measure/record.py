"""What the jig keeps of one attempt at one unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.trace import NOT_IN_JSON, Origin, Trace
from antbench.analysis.verdict.verdicts import Check
from antbench.files.json_text import to_plain

Outcome = Literal["pass", "fail", "error", "aborted"]
MeasurementKind = Literal["unit", "golden", "standard"]
"""The golden unit and the standard antenna check the station, and count in no yield."""
FAILING = ("fail", "conditional fail")


@dataclass(frozen=True, eq=False)
class Measurement:
    """Raw data, with all that is needed to judge it again."""

    kind: str
    """sweep, gain, cut, answer, or the standard antenna's reading."""
    details: Mapping[str, Any]
    """Plain JSON values."""
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """One-dimensional, real or complex."""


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
        return {
            match["name"]
            for match in self.limits.get(variant, {}).get("matches", ())
            if len({bound for segment in match["segments"] for bound in segment[2:]}) > 1
        }


@dataclass(frozen=True)
class Attempt:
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


@dataclass(frozen=True)
class Record(Attempt):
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

    def line(self) -> Attempt:
        return Attempt(*(getattr(self, each.name) for each in fields(Attempt)))

    @property
    def trace(self) -> Trace | None:
        """S11, if the sweep was made."""
        sweeps = (each for each in self.measurements if each.kind == "sweep")
        return next(map(unpack_trace, sweeps), None)


def pack_trace(trace: Trace) -> Measurement:
    details = {
        "parameter": trace.parameter,
        "has_phase": trace.has_phase,
        "z0_ohm": trace.z0_ohm,
        "origin": trace.origin,
        "warnings": trace.warnings,
    }
    arrays = {"frequency_hz": trace.frequency_hz, "values": trace.values}
    return Measurement("sweep", to_plain(details), arrays)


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
