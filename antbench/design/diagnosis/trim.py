"""How far a resonance is from its target, and the copper to cut or add. Quick enough to be live."""

import math
from dataclasses import dataclass

from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.trace import Trace
from antbench.design.patch.model import Patch
from antbench.design.patch.triangle import resonance, side_from_frequency
from antbench.errors import InputError
from antbench.units import format_frequency, format_length

ON_FREQUENCY = 0.0005
# Farther off than this, it is another mode, another antenna or the wrong target.
LARGEST_SHIFT = 0.2


@dataclass(frozen=True)
class Trim:
    text: str
    resonance_hz: float | None = None
    offset_hz: float | None = None
    """Positive above the target."""
    offset_pct: float | None = None
    side_change_m: float | None = None


def trim_advice(trace: Trace, frequency_hz: float | None, patch: Patch | None = None) -> Trim:
    examined = examine(trace)
    if not examined.has("no_antenna") and (reason := examined.bar_to_advice(frequency_hz)):
        return Trim(reason)
    dip = None if examined.has("no_antenna") else find_dip(examined.antenna, frequency_hz)
    if dip is None:
        return Trim("No resonance is in the sweep. Check the connection, or sweep wider.")
    found_hz = dip.frequency_hz
    if frequency_hz is None:
        return Trim(f"It resonates at {format_frequency(found_hz)}.", found_hz)
    ratio, change_m = found_hz / frequency_hz, None
    text = offset_text(found_hz, frequency_hz)
    if abs(ratio - 1) > LARGEST_SHIFT:
        text += " That is too far to trim."
    elif abs(ratio - 1) > ON_FREQUENCY:
        change_m = side_change(patch, ratio) if patch else None
        text += " " + (scale_text(ratio) if change_m is None else trim_text(change_m))
    return Trim(text, found_hz, found_hz - frequency_hz, 100 * (ratio - 1), change_m)


def side_change(patch: Patch, ratio: float) -> float | None:
    """What to add to the side of a patch that resonates at `ratio` times its target."""
    try:
        wanted_hz = resonance(patch) / ratio
        side_m = side_from_frequency(wanted_hz, patch.substrate.eps_r, patch.total_height_m)
    except InputError:
        return None
    return side_m - patch.side_m


def strip_width(side_change_m: float) -> float:
    """A strip w wide off both edges that meet at the apex shortens the side by 4w/√3."""
    return -side_change_m * math.sqrt(3) / 4


def offset_text(found_hz: float, wanted_hz: float) -> str:
    offset_hz, where = found_hz - wanted_hz, f"It resonates at {format_frequency(found_hz)}"
    if abs(offset_hz) <= ON_FREQUENCY * wanted_hz:
        return f"{where}, on target."
    return (
        f"{where}, {format_frequency(float(f'{abs(offset_hz):.3g}'))} "
        f"({100 * abs(offset_hz) / wanted_hz:.2f} %) {'above' if offset_hz > 0 else 'below'} "
        f"{format_frequency(wanted_hz)}."
    )


def trim_text(side_change_m: float) -> str:
    width = format_length(abs(strip_width(side_change_m)), 2)
    if side_change_m < 0:
        return f"Cut {width} off each of the two edges that meet at the apex, a little at a time."
    return f"Add {width} of copper tape along each of the two edges that meet at the apex."


def scale_text(ratio: float) -> str:
    way = "longer" if ratio > 1 else "shorter"
    return f"Make the resonant length about {100 * abs(ratio - 1):.2g} % {way}."
