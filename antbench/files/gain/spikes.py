"""Single rows of a gain table that stand far from the rest: filler, or a slip in typing."""

import numpy as np
from numpy.typing import NDArray

from antbench.analysis.arrays import FloatArray
from antbench.units import format_frequency

_MIN_ROWS = 5
_FILLER_BELOW_DB = -98.0
_APART_DB = 3.0
_TIMES_THE_USUAL_STEP = 8.0


def spike_checks(
    frequency_hz: FloatArray, written_db: FloatArray, name: str
) -> tuple[NDArray[np.bool_], tuple[str, ...]]:
    """The rows to keep, and warnings. A value that is no usual filler may be true, and is kept."""
    is_mark = (written_db == 0) | (written_db < _FILLER_BELOW_DB)
    if (~is_mark).sum() < _MIN_ROWS:
        return np.full(len(written_db), True), ()
    hertz, read_db = frequency_hz[~is_mark], written_db[~is_mark]
    steps_db = np.diff(read_db)
    apart_db = max(_APART_DB, _TIMES_THE_USUAL_STEP * float(np.median(np.abs(steps_db))))
    is_filler = is_mark & (np.abs(written_db - np.interp(frequency_hz, hertz, read_db)) > apart_db)
    warnings = []
    if is_filler.any():
        at = int(is_filler.argmax())
        more = f", as are {is_filler.sum() - 1} more rows" * bool(is_filler.sum() > 1)
        warnings.append(
            f"{name}: {written_db[at]:g} at {format_frequency(frequency_hz[at])} is taken to mean "
            f"'no value' and is left out{more}."
        )
    into, out = steps_db[:-1], steps_db[1:]
    is_spike = (into * out < 0) & (np.minimum(np.abs(into), np.abs(out)) > apart_db)
    if is_spike.any():
        at = int(is_spike.argmax()) + 1
        warnings.append(
            f"{name}: {read_db[at]:g} at {format_frequency(hertz[at])} is far from the values "
            f"beside it, {read_db[at - 1]:g} and {read_db[at + 1]:g}. Check that row."
        )
    return ~is_filler, tuple(warnings)
