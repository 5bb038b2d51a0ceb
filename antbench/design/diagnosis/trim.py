"""How far a resonance is from its target, and the copper to cut or add. Quick enough to be live."""

from dataclasses import dataclass

from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.trace import Trace
from antbench.design.diagnosis.inverse import trimmed_size
from antbench.design.patch.model import Patch
from antbench.design.shapes.shape import Shape
from antbench.errors import InputError
from antbench.units import format_frequency, format_length

ON_FREQUENCY = 0.0005
# Farther off than this, it is another mode, another antenna or the wrong target.
LARGEST_SHIFT = 0.2
# What a knife and a rule can do.
NARROWEST_STRIP_M = 0.2e-3
_SMALLEST_MEASURED_CUT = 0.003


@dataclass(frozen=True)
class Trim:
    text: str
    resonance_hz: float | None = None
    offset_hz: float | None = None
    """Positive above the target."""
    offset_pct: float | None = None
    side_change_m: float | None = None
    """Of a triangle's side, a rectangle's length or a circle's radius."""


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
        change_m = size_change(patch, ratio) if patch else None
        text += " " + (
            trim_text(patch.shape, change_m) if patch and change_m else length_text(ratio)
        )
    return Trim(text, found_hz, found_hz - frequency_hz, 100 * (ratio - 1), change_m)


def size_change(patch: Patch, ratio: float) -> float | None:
    """What to add to the size of a patch that resonates at `ratio` times its target."""
    try:
        return trimmed_size(patch, ratio) - patch.shape.size_m
    except InputError:
        return None


def strip_width(shape: Shape, size_change_m: float) -> float:
    """To cut off the shape's `trim_edges`."""
    return -size_change_m * shape.trim_per_size


def offset_text(found_hz: float, wanted_hz: float) -> str:
    offset_hz, where = found_hz - wanted_hz, f"It resonates at {format_frequency(found_hz)}"
    if abs(offset_hz) <= ON_FREQUENCY * wanted_hz:
        return f"{where}, on target."
    return (
        f"{where}, {format_frequency(float(f'{abs(offset_hz):.3g}'))} "
        f"({100 * abs(offset_hz) / wanted_hz:.2f} %) {'above' if offset_hz > 0 else 'below'} "
        f"{format_frequency(wanted_hz)}."
    )


def trim_text(shape: Shape, size_change_m: float) -> str:
    width_m, place = strip_width(shape, size_change_m), f"the {shape.far}"
    width = format_length(abs(width_m), 1)
    if width_m >= NARROWEST_STRIP_M:
        return f"Cut {width} off {shape.trim_edges}, a little at a time."
    if width_m <= -NARROWEST_STRIP_M:
        return f"Add {width} of copper tape along {shape.trim_edges}."
    if width_m > 0:
        return f"Scrape a little copper off {place}, and measure after each stroke."
    return f"Stick a small tab of copper tape on {place}, and shorten it until it is on target."


def length_text(ratio: float) -> str:
    """For an antenna of unknown shape that is to be changed by hand."""
    if abs(ratio - 1) >= _SMALLEST_MEASURED_CUT:
        return scale_text(ratio)
    if ratio < 1:
        return "Scrape or file a little off its open end, and measure after each stroke."
    return "Add a small tab of metal at its open end, and shorten it until it is on target."


def scale_text(ratio: float) -> str:
    way = "longer" if ratio > 1 else "shorter"
    return f"Make the resonant length about {100 * abs(ratio - 1):.2g} % {way}."
