"""Planning a pattern measurement, and fitting the plan to the positioner that is there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from antbench.analysis.pattern.model import Plane
from antbench.analysis.pattern.scan import Scan, Turn
from antbench.errors import InputError
from antbench.measure.turntable import Turntable

_STEPS_DEG = (0.05, 45.0)
_MIN_ANGLES = 3


def plan_scan(
    frequency_hz: ArrayLike,
    *,
    step_deg: float,
    planes: Sequence[Plane] = ("E",),
    cross: bool = False,
    sphere: bool = False,
    span_deg: tuple[float, float] | None = None,
    continuous: bool = False,
) -> Scan:
    """A sphere is a cut at each roll, in both polarisations. Touches no instrument."""
    if not _STEPS_DEG[0] <= step_deg <= _STEPS_DEG[1]:
        raise InputError(f"The step is {_STEPS_DEG[0]}° to {_STEPS_DEG[1]:g}°, not {step_deg:g}°.")
    if sphere:
        spans = np.array([90.0, *(span_deg or ())]) / step_deg
        if np.abs(spans - np.rint(spans)).max() > 1e-6:
            raise InputError(
                "A sphere takes a step that divides 90° and the ends of any --span, such as 15deg."
            )
        if span_deg is not None and not span_deg[0] <= -90 < 90 <= span_deg[1]:
            raise InputError("A sphere's --span reaches at least from -90° to 90°.")
        rolls = [round(step_deg * n, 6) for n in range(round(180 / step_deg))]
        turns = [Turn(roll, 0.0) for roll in rolls] + [Turn(roll, 90.0) for roll in rolls[::-1]]
    else:
        rolls = [{"E": 0.0, "H": 90.0}[plane] for plane in dict.fromkeys(planes)]
        turns = [Turn(r, source) for r in rolls for source in (r, 90 - r)[: 1 + cross]]
    hertz = tuple(np.unique(np.asarray(frequency_hz, dtype=np.float64)).tolist())
    return Scan(hertz, _angles(step_deg, span_deg), tuple(turns), sphere, continuous)


def _angles(step_deg: float, span_deg: tuple[float, float] | None) -> tuple[float, ...]:
    """Without a span: the whole circle, with a point on boresight."""
    low, high = span_deg or (-step_deg * (180.0001 // step_deg), 180.0)
    if high - low > 360:
        raise InputError(f"A span is at most one turn, and {low:g}° to {high:g}° is more.")
    angles = (low + step_deg * np.arange((high - low + 1e-6) // step_deg + 1)).round(6) + 0.0
    if len(angles) < _MIN_ANGLES:
        raise InputError(f"{low:g}° to {high:g}° is too short a span for steps of {step_deg:g}°.")
    return tuple(angles[angles < low + 360 - 1e-6].tolist())


def fit_scan(scan: Scan, table: Turntable) -> Scan:
    """Refuse what this positioner cannot do. A full circle is cut down to its travel."""
    travel = table.travel
    if scan.continuous and travel.by_hand:
        raise InputError("--continuous needs a motor. A table turned by hand goes in steps.")
    if scan.step_deg < travel.resolution_deg - 1e-6:
        raise InputError(f"This positioner's smallest step is {travel.resolution_deg:g}°.")
    reachable = tuple(angle for angle in scan.angle_deg if table.azimuth_for(angle) is not None)
    full_circle = np.ptp(scan.angle_deg) >= 360 - 2 * scan.step_deg
    if full_circle and not scan.sphere and len(reachable) >= _MIN_ANGLES:
        scan = replace(scan, angle_deg=reachable)
    table.route(dict(enumerate((0.0, *scan.angle_deg))))
    if scan.sphere and travel.second_deg:
        scan = replace(scan, turns=_folded(scan.turns, travel.second_deg[1]))
    if scan.sphere and table.connection.second_axis == "elevation" and travel.second_deg:
        tilted = (Turn(0.0, turn.source_roll_deg, turn.roll_deg) for turn in scan.turns)
        scan = replace(scan, turns=tuple(tilted))
    check_second_axis(table, [second_axis_deg(turn, table) for turn in scan.turns])
    return scan


def _folded(turns: Sequence[Turn], highest_deg: float) -> tuple[Turn, ...]:
    """A full circle is the same one half a turn lower, so any 180° of travel make a sphere."""
    return tuple(
        replace(turn, roll_deg=round(turn.roll_deg - 180, 6))
        if turn.roll_deg > highest_deg
        else turn
        for turn in turns
    )


def rolls_by_motor(table: Turntable) -> bool:
    return table.connection.second_axis == "roll" and table.travel.second_deg is not None


def second_axis_deg(turn: Turn, table: Turntable) -> float:
    return turn.roll_deg if rolls_by_motor(table) else turn.elevation_deg


def check_second_axis(table: Turntable, needed_deg: Sequence[float]) -> None:
    low, high = table.travel.second_deg or (0.0, 0.0)
    least, most = min(0.0, *needed_deg), max(needed_deg)
    if least < low or most > high:
        raise InputError(
            f"This needs the second axis from {least:g}° to {most:g}°, and it travels from "
            f"{low:g}° to {high:g}°. Without second_axis in the bench file, it is done by hand."
        )
