"""Numbers that a logger writes where it got no reading, such as -99 or 0."""

import numpy as np

from antbench.analysis.arrays import FLOOR_DB, FloatArray
from antbench.files.pattern.series import Series

# With fewer readings, the steps are so coarse that a true null can lie beside the peak.
_MIN_READINGS = 20
_APART_DB = 20.0
_BEAM_DB = 3.0
_SCATTER_DB = 10.0
_MIN_ZEROS = 4


def without_filler(series: Series, warnings: list[str]) -> Series:
    if len(series.level_db) > 1:
        return series
    (level_db,) = series.level_db.values()
    filler = _filler(level_db, series.scale.unit)
    if filler is None:
        return series
    written = "null" if filler == FLOOR_DB else f"value {filler:zg}"
    warnings.append(
        f"The {written} stands far from the readings beside it, so it is taken to mean 'no "
        "reading'. Those rows are left out."
    )
    return without_filler(series.rows(level_db != filler), warnings)


def _filler(level_db: FloatArray, unit: str) -> float | None:
    distinct = np.unique(level_db)
    if len(level_db) < _MIN_READINGS or len(distinct) < 4:
        return None
    # A pattern that is normalised to its peak has one or two zeros, and is not in dBm.
    is_no_peak = unit == "dBm" or np.count_nonzero(level_db == 0) >= _MIN_ZEROS
    if distinct[-1] == 0 and distinct[-2] <= -_APART_DB and is_no_peak:
        return 0.0
    lowest = float(distinct[0])
    is_marker = lowest % 1 == 0 or -100 < lowest <= -99.9
    if is_marker and distinct[1] - lowest >= _APART_DB and _interrupts_the_beam(level_db):
        return lowest
    return None


def _interrupts_the_beam(level_db: FloatArray) -> bool:
    """A true null has weak neighbours, and the shadow of a ground plane is many rows long."""
    read = np.flatnonzero(level_db > level_db.min())
    before = np.flatnonzero(np.isin(np.diff(read), (2, 3)))
    below_db = level_db.max() - level_db[[read[before], read[before + 1]]]
    weaker_within_db = _BEAM_DB if level_db.min() == FLOOR_DB else _SCATTER_DB
    is_in_beam = (below_db.min(axis=0) <= _BEAM_DB) & (below_db.max(axis=0) <= weaker_within_db)
    return bool(is_in_beam.any())
