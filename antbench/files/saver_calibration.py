"""NanoVNA-Saver's .cal: the raw reading of each standard, one frequency a row."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from antbench.analysis.reflection import calibration as solver
from antbench.analysis.reflection.calibration import Calibration
from antbench.analysis.trace import Origin
from antbench.errors import InputError

_HEADER = re.compile(r"^#\s*Hz\s+ShortR\s+ShortI\s+OpenR\s+OpenI\s+LoadR\s+LoadI", re.I | re.M)
_IDEAL = {"short": -1.0, "open": 1.0, "load": 0.0}
# After the frequency and the three reflections: through and isolation, or also the through's S11.
_WIDTHS = (7, 9, 11, 13)


def is_saver_calibration(text: str) -> bool:
    return bool(_HEADER.search(text[:20_000]))


def saver_calibration(text: str, path: Path) -> Calibration:
    rows = _rows(text, path)
    axis, readings = rows[:, 0], (rows[:, 1::2] + 1j * rows[:, 2::2]).T
    ideal = {name: np.full(len(axis), gamma, np.complex128) for name, gamma in _IDEAL.items()}
    terms = solver.solve_saved(axis, dict(zip(_IDEAL, readings, strict=False)), ideal)
    if len(readings) > 3 and readings[3].all():
        reflected = readings[4] if len(readings) == 6 else terms.directivity
        tracking = solver.transmission_tracking(terms, reflected, readings[3], ideal["open"])
        terms = replace(terms, transmission_tracking=tracking)
    saved_at = datetime.fromtimestamp(path.stat().st_mtime).astimezone()
    origin = Origin(file=str(path), taken_at=saved_at.isoformat(timespec="seconds"))
    return Calibration.of(terms, origin, 1, "ideal")


def _rows(text: str, path: Path) -> np.ndarray:
    rows: list[list[float]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip() or line.lstrip().startswith(("#", "!")):
            continue
        try:
            row = [float(cell) for cell in line.split()]
        except ValueError:
            row = []
        is_like_others = not rows or (len(row) == len(rows[0]) and row[0] > rows[-1][0])
        if not (len(row) in _WIDTHS and is_like_others and np.isfinite(row).all()):
            raise InputError(
                f"{path}, line {number} is not a whole row of a NanoVNA-Saver calibration, with a "
                "rising frequency. Save the calibration again."
            )
        rows.append(row)
    if len(rows) < 2:
        raise InputError(f"{path} holds no calibration data. Save the calibration again.")
    return np.array(rows)
