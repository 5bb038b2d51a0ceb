"""Judging a request before it is sent, and a sweep before it is believed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from antbench.analysis.arrays import ComplexArray
from antbench.analysis.trace import CorrectionState, Settings
from antbench.errors import InputError
from antbench.instruments.roles import SweepSettings
from antbench.units import format_frequency

MAX_POINTS = 500_001
MAX_AVERAGES = 65_536
Finding = Literal[
    CorrectionState,
    "partial",
    "beyond screen",
    "span untold",
    "kind untold",
    "both untold",
    "saved",
]
"""A state of correction, or one of the reasons for being unsure of it."""
_UNTOLD = (
    "The analyser's correction is on, but it does not tell {}. The bounds assume a full "
    "calibration over this sweep. If you made one, state `calibrated_span` in the bench file."
)
CORRECTION_WARNINGS: dict[Finding, str] = {
    "off": (
        "{} is UNCALIBRATED: the analyser's correction is off, so cable and instrument errors are "
        "in every figure. Calibrate it over this span, on its panel or with `antbench calibrate`."
    ),
    "doubtful": (
        "The calibration of {} is doubtful: the analyser's span or settings are not those that it "
        "was calibrated with. Calibrate again with these."
    ),
    "interpolated": (
        "The calibration of {} is interpolated, since it was made at other frequencies. With a "
        "long cable or few calibrated points, calibrate again with this sweep."
    ),
    "unknown": "The analyser does not say whether {} is calibrated. Check its screen.",
    "partial": (
        "The calibration of {} is only partial, so errors of the cable and the analyser remain and "
        "the bounds do not hold. Calibrate with an open, short and load."
    ),
    "beyond screen": (
        "The calibration of {} is doubtful: this sweep leaves the span on the analyser's screen. "
        "Calibrate over it, or state `calibrated_span` in the bench file."
    ),
    "saved": (
        "This firmware corrects with the calibration that was last SAVED on it. If yours was not "
        "saved, calibrate again and save."
    ),
    "span untold": _UNTOLD.format("its span"),
    "kind untold": _UNTOLD.format("its kind"),
    "both untold": _UNTOLD.format("its span or kind"),
}
"""Each is formatted with the parameter's name."""

# Wide enough for an uncalibrated receiver or an amplifier; misread bytes fall outside.
_PLAUSIBLE = (1e-30, 1e4)


@dataclass(frozen=True)
class Grid:
    start_hz: float
    stop_hz: float
    points: int

    def covers(self, other: "Grid") -> bool:
        return self.start_hz - 1 <= other.start_hz and other.stop_hz <= self.stop_hz + 1

    def correction_at(self, swept: "Grid") -> CorrectionState:
        """Of a calibration that was made over this sweep."""
        if not self.covers(swept):
            return "doubtful"
        return "on" if swept.covers(self) and swept.points == self.points else "interpolated"


def check_request(wanted: SweepSettings, max_level_dbm: float) -> None:
    start, stop = wanted.start_hz, wanted.stop_hz
    for name, hertz in (("start", start), ("stop", stop), ("IF bandwidth", wanted.if_bandwidth_hz)):
        if hertz is not None and not 0 < hertz < math.inf:
            raise InputError(f"The {name} must be above 0 Hz.")
    if start and stop and start > stop:
        raise InputError(
            f"The start, {format_frequency(start)}, is above the stop, {format_frequency(stop)}."
        )
    if wanted.points is not None and not 1 <= wanted.points <= MAX_POINTS:
        raise InputError(f"A sweep has 1 to {MAX_POINTS} points, not {wanted.points}.")
    if wanted.points == 1 and (start is None or start != stop):
        raise InputError("One point is one frequency: give it as both the start and the stop.")
    if wanted.averages is not None and not 1 <= wanted.averages <= MAX_AVERAGES:
        raise InputError(f"Averages must be 1 to {MAX_AVERAGES}, not {wanted.averages}.")
    if not wanted.parameters or not set(wanted.parameters) <= {"S11", "S21"}:
        raise InputError(f"An analyser measures S11, S21 or both, not {wanted.parameters}.")
    if wanted.power_dbm is not None and not -math.inf < wanted.power_dbm <= max_level_dbm:
        raise InputError(
            f"{wanted.power_dbm:g} dBm is above this bench's limit of {max_level_dbm:g} dBm. Ask "
            "for less, or raise `max_level` under [instruments] in the bench file."
        )


def check_level(label: str, level_dbm: float, max_level_dbm: float) -> None:
    """For the level as read back, which may be the lowest that it has."""
    if level_dbm > max_level_dbm + 0.005:
        raise InputError(
            f"{label} is at {level_dbm:g} dBm, above this bench's limit of {max_level_dbm:g} dBm, "
            "and goes no lower, so no sweep was started. Add an attenuator and raise `max_level`."
        )


def fixed_level_warnings(max_level_dbm: float) -> tuple[str, ...]:
    """For a model whose source has no level in dBm. Those reach about 0 dBm."""
    if max_level_dbm >= 0:
        return ()
    return (
        f"This analyser's level cannot be set, and may pass the bench's limit of "
        f"{max_level_dbm:g} dBm. Use an attenuator.",
    )


def span_between(wanted: SweepSettings, panel: Grid) -> tuple[float, float] | None:
    """Start and stop, with a missing one from the panel; None if both are the panel's."""
    if wanted.start_hz is None and wanted.stop_hz is None:
        return None
    start, stop = wanted.start_hz or panel.start_hz, wanted.stop_hz or panel.stop_hz
    if start > stop:
        raise InputError(
            f"The sweep would run from {format_frequency(start)} down to "
            f"{format_frequency(stop)}, with one end from the front panel. Give both ends."
        )
    return start, stop


def find_trace_fault(values: ComplexArray) -> str | None:
    """What is wrong with a trace, if anything."""
    parts = np.abs(np.ascontiguousarray(values).view(np.float64))
    sound = (parts == 0) | ((parts > _PLAUSIBLE[0]) & (parts < _PLAUSIBLE[1]))
    if not sound.all():
        first = int(np.argmin(sound))
        return (
            f"holds {parts[first]:.3g} at point {first // 2 + 1}, which is not a reading. Check "
            "the analyser for an overload or a lost lock"
        )
    return None if parts.any() else "is zero at every point, so nothing was measured"


def changed_setting_warnings(wanted: SweepSettings, read: Settings) -> Iterator[str]:
    """Instruments round and clamp silently."""
    shown = (
        ("start_hz", "start", 1e-6, lambda hertz: format_frequency(hertz, 7)),
        ("stop_hz", "stop", 1e-6, lambda hertz: format_frequency(hertz, 7)),
        ("points", "number of points", 0, "{:g}".format),
        ("if_bandwidth_hz", "IF bandwidth", 0.01, format_frequency),
        ("power_dbm", "power", 0.01, "{:g} dBm".format),
        ("averages", "number of averages", 0, "{:g}".format),
    )
    for key, name, tolerance, show in shown:
        asked, got = getattr(wanted, key), read.get(key)
        if asked is None:
            continue
        if not isinstance(got, int | float):
            yield f"This analyser's {name} cannot be set, so {show(asked)} was not applied."
        elif abs(got - asked) > tolerance * max(abs(asked), 1):
            yield f"The analyser set its {name} to {show(got)}, not the {show(asked)} asked for."
