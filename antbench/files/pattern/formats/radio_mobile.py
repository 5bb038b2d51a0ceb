"""Radio Mobile's antenna (.ant): a level a line, in dB below the peak, a degree apart.

360 lines of azimuth come first. Version 2 adds the elevations from +90° down to -90°, and
version 3 goes on round the circle.
"""

import numpy as np

from antbench.analysis.pattern.model import Pattern, make_cut, wrap_deg
from antbench.analysis.trace import Origin
from antbench.errors import InputError
from antbench.files.pattern.formats.numbers import HEAD, filled_lines, number_rows, numbers_in
from antbench.files.pattern.msi import COUNTED_UPWARDS

_LINE_COUNTS = (360, 540, 541, 720)


def is_radio_mobile(text: str, name: str) -> bool:
    """Only its name tells it from any other list of levels."""
    first = text[:HEAD].strip().split("\n")[:5]
    return name.lower().endswith(".ant") and all(numbers_in(line, 1) for line in first)


def read_radio_mobile(text: str, name: str) -> Pattern:
    level_db = number_rows(filled_lines(text, name), 1, name).ravel()
    if len(level_db) not in _LINE_COUNTS:
        raise InputError(
            f"{name} has {len(level_db)} levels, and a Radio Mobile antenna has 360, 540, 541 or "
            "720. Put each cut in a file of its own, and give the angles with --axis-start and "
            "--axis-step."
        )
    if level_db.max() > 100:
        raise InputError(f"{name}: {level_db.max():g} is no level in dB. Export it again.")
    warnings: tuple[str, ...] = ()
    if level_db.max() > 0.5:
        warnings = (
            f"Radio Mobile's levels are 0 dB or less, and these reach {level_db.max():g}. The "
            "highest is taken as the peak.",
        )
    cuts = [make_cut("Horizontal", np.arange(360), level_db[:360])]
    if len(vertical_db := level_db[360:]):
        elevation_deg = wrap_deg(90 - np.arange(len(vertical_db)))
        cuts.append(make_cut(f"Vertical {COUNTED_UPWARDS}", elevation_deg, vertical_db))
    return Pattern(tuple(cuts), origin=Origin(name), warnings=warnings)
