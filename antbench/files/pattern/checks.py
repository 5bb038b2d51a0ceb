"""Whether a file's levels agree with each other, and with what an antenna can do."""

from dataclasses import replace

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.pattern.model import SAME_ANGLE_DEG, Cut, Pattern, Sphere, sum_db, wrap_deg
from antbench.files.pattern.series import PAIRS, Series

# Well beyond the largest dish's gain, a radar's EIRP, and a field of 300 V/m in dBµV/m.
HIGHEST_LEVEL = {"dBi": 95.0, "dBm": 130.0, "dB": 170.0}
_COMPARED_WITHIN_DB = 20.0
_AGREE_WITHIN_DB = 0.5
_SHARE_THAT_MAY_DIFFER = 0.1
_POLE_CHECKED_WITHIN_DB = 10.0
_POLE_AGREES_WITHIN_DB = 10.0
_SPHERE_DEG2 = 41253.0
# No fan beam is this many times narrower in the plane that a cut does not show.
_NARROWEST_FAN = 1000.0


def reconciled(series: Series) -> tuple[Series, tuple[str, ...]]:
    """With a total that is the sum of its components, or with a warning that it is not."""
    levels = series.level_db
    pair = next((pair for pair in PAIRS if set(pair) <= levels.keys()), None)
    if "total" not in levels or pair is None:
        return series, ()
    total_db, summed_db = levels["total"], sum_db(levels[pair[0]], levels[pair[1]])
    known = np.isfinite(total_db) & np.isfinite(summed_db)
    if not known.any():
        return series, ()
    total_peak_db, summed_peak_db = total_db[known].max(), summed_db[known].max()
    strong = known & (
        (total_db > total_peak_db - _COMPARED_WITHIN_DB)
        | (summed_db > summed_peak_db - _COMPARED_WITHIN_DB)
    )
    excess_db = (total_db - summed_db)[strong]
    if np.mean(np.abs(excess_db) > _AGREE_WITHIN_DB) <= _SHARE_THAT_MAY_DIFFER:
        return series, ()
    if not np.ptp(summed_db[known]) and (np.ptp(total_db[known]) or summed_peak_db < FLOOR_DB + 9):
        alone = replace(series, level_db={"total": total_db}, phase_deg={})
        return alone, ("Its two components hold one value throughout, so only the total is read.",)
    offset_db = float(np.median(excess_db))
    if np.mean(np.abs(excess_db - offset_db) > _AGREE_WITHIN_DB) <= _SHARE_THAT_MAY_DIFFER:
        shifted = {
            part: np.where((each <= FLOOR_DB) | (part == "total"), each, each + offset_db)
            for part, each in levels.items()
        }
        return replace(series, level_db=shifted), (
            f"Its total is {abs(offset_db):.1f} dB {'above' if offset_db > 0 else 'below'} the sum "
            "of its two components, so they are on different scales. The total's is used.",
        )
    return replace(series, level_db={**levels, "total": summed_db}), (
        f"Its total column contradicts its two components: it peaks at {total_peak_db:.2f} "
        f"{series.scale.unit}, and their sum at {summed_peak_db:.2f}. The sum is used.",
    )


def with_pole_checked(
    sphere: Sphere, theta_deg: FloatArray, level_db: FloatArray
) -> tuple[Sphere, tuple[str, ...]]:
    """A pole is one direction. Where its readings are far apart, their mean would hide the peak."""
    levels = sphere.level_db.copy()
    warnings: tuple[str, ...] = ()
    for row in np.flatnonzero(sphere.theta_deg % 180 == 0):
        readings_db = level_db[np.abs(wrap_deg(theta_deg - sphere.theta_deg[row])) < SAME_ANGLE_DEG]
        is_strong = np.nanmax(readings_db) > np.nanmax(level_db) - _POLE_CHECKED_WITHIN_DB
        if is_strong and np.nanmax(readings_db) - np.nanmin(readings_db) > _POLE_AGREES_WITHIN_DB:
            levels[row] = np.nanmax(readings_db)
            warnings = (
                "The level at a pole changes with φ, which a total cannot do. If the file holds "
                "one polarisation or other angles, directivity and efficiency are wrong.",
            )
    return replace(sphere, level_db=levels), warnings


def with_levels_checked(pattern: Pattern) -> Pattern:
    """A warning stays with a cut, so that it goes when another frequency is chosen."""
    alike: dict[tuple[float | None, str], list[Cut]] = {}
    for cut in pattern.cuts:
        alike.setdefault((cut.frequency_hz, cut.scale.unit), []).append(cut)
    doubts = {cuts[0]: _doubts(cuts) for cuts in alike.values()}
    cuts = (replace(c, warnings=(*c.warnings, *doubts.get(c, ()))) for c in pattern.cuts)
    return replace(pattern, cuts=tuple(cuts))


def _doubts(cuts: list[Cut]) -> tuple[str, ...]:
    peak_db, unit = max(cut.level_db.max() for cut in cuts), cuts[0].scale.unit
    advice = "Check the file's column and unit before you use any figure."
    if peak_db > HIGHEST_LEVEL[unit]:
        return (f"Levels above {HIGHEST_LEVEL[unit]:g} {unit} are implausible. {advice}",)
    highest = _SPHERE_DEG2 * _NARROWEST_FAN / 10 ** (peak_db / 10)
    if unit == "dBi" and all(_least_width_deg(cut) ** 2 > highest for cut in cuts):
        return (f"So high a gain is implausible for so wide a beam. {advice}",)
    return ()


def _least_width_deg(cut: Cut) -> float:
    """How much of the cut is surely within 3 dB of its peak. A flat cut may circle the beam."""
    inside = cut.level_db > cut.level_db.max() - 3
    return 0.0 if inside.all() else float(np.diff(cut.angle_deg)[inside[1:] & inside[:-1]].sum())
