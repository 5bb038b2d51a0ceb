"""Patterns as CSV, with a row for each reading. The table reader takes them back."""

from collections.abc import Sequence

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.analysis.pattern.model import Cut, Pattern, Scale, power_db
from antbench.analysis.pattern.polarisation import ProbeTurn
from antbench.analysis.pattern.result import PatternResult
from antbench.files.csv_text import to_csv

_FIGURES = (
    ("peak_db", "peak_uncertainty_db"),
    ("peak_angle_deg", "peak_angle_uncertainty_deg"),
    ("hpbw_deg", "hpbw_uncertainty_deg"),
    ("front_to_back_db", "front_to_back_uncertainty_db"),
    ("side_lobe_level_db", "side_lobe_level_uncertainty_db"),
    ("cross_polar_level_db", "cross_polar_level_uncertainty_db"),
    ("axial_ratio_db", "axial_ratio_uncertainty_db"),
    ("directivity_dbi", "directivity_uncertainty_db"),
    ("radiation_efficiency", "radiation_efficiency_uncertainty"),
    ("total_efficiency", "total_efficiency_uncertainty"),
    ("trp_dbm", "trp_uncertainty_db"),
)


def cuts_csv(pattern: Pattern) -> str:
    scale = _common([cut.scale for cut in pattern.cuts])
    crossed = [cut for cut in pattern.cuts if cut.cross is not None]
    is_total = bool(crossed) and all(cut.includes_cross for cut in crossed)
    header = ["angle_deg", "total_" * is_total + _level_header(scale)]
    header += [f"cross_polar_{scale.unit.lower()}"] * bool(crossed)
    rows = []
    for cut in pattern.cuts:
        columns = [cut.angle_deg, _written(cut.level_db if is_total else _co_db(cut))]
        if crossed:
            nothing = np.full(len(cut.angle_deg), np.nan)
            columns.append(_written(cut.cross.at(cut.angle_deg)) if cut.cross else nothing)
        label = cut.frequency_hz, cut.name, pattern.origin.simulated
        rows += [(*row, *label) for row in np.column_stack(columns).tolist()]
    return to_csv([*header, "frequency_hz", "cut", "simulated"], rows)


def spheres_csv(pattern: Pattern) -> str:
    rows = [
        (theta, phi, level, sphere.frequency_hz, pattern.origin.simulated)
        for sphere in pattern.spheres
        for theta, ring in zip(sphere.theta_deg, _written(sphere.level_db), strict=True)
        for phi, level in zip(sphere.phi_deg, ring, strict=True)
        if not np.isnan(level)
    ]
    level = _level_header(_common([sphere.scale for sphere in pattern.spheres]))
    part = "co_polar" if any(sphere.one_polarisation for sphere in pattern.spheres) else "total"
    return to_csv(["theta_deg", "phi_deg", f"{part}_{level}", "frequency_hz", "simulated"], rows)


def figures_csv(result: PatternResult) -> str:
    """A row for each cut and sphere. A figure that none of them has gets no column."""
    rows = [(vars(cut.polarisation) if cut.polarisation else {}) | vars(cut) for cut in result.cuts]
    rows += [vars(sphere) | {"name": "sphere"} for sphere in result.spheres]
    held = (pair for pair in _FIGURES if any(row.get(pair[0]) is not None for row in rows))
    keys = ["frequency_hz", "name", "quantity", "unit", *(key for pair in held for key in pair)]
    cells = [(*(row.get(key) for key in keys), result.simulated) for row in rows]
    return to_csv([*keys, "simulated"], cells)


def _co_db(cut: Cut) -> FloatArray:
    if cut.cross is None or not cut.includes_cross:
        return cut.level_db
    return power_db(10 ** (cut.level_db / 10) - 10 ** (cut.cross.at(cut.angle_deg) / 10))


def _common(scales: list[Scale]) -> Scale:
    return scales[0] if len(set(scales)) == 1 else Scale()


def _level_header(scale: Scale) -> str:
    return f"{scale.quantity}_{scale.unit.lower()}"


def _written(level_db: FloatArray) -> FloatArray:
    return np.where(level_db <= FLOOR_DB, -np.inf, level_db.round(4))


def probe_turns_csv(turns: Sequence[ProbeTurn], simulated: bool) -> str:
    has_phase = all(turn.phase_deg is not None for turn in turns)
    header = ["angle_deg", "level_db", *["phase_deg"] * has_phase, "frequency_hz", "simulated"]
    rows = []
    for turn in turns:
        phases = [turn.phase_deg.round(3)] if has_phase and turn.phase_deg is not None else []
        readings = np.column_stack([turn.angle_deg, _written(turn.level_db), *phases]).tolist()
        rows += [(*row, turn.frequency_hz, simulated) for row in readings]
    return to_csv(header, rows)
