"""Warnings for a line that lies outside the range of the formulas, or is hard to etch."""

from collections.abc import Iterator

from antbench.design.lines.microstrip import ACCURATE_ASPECT, NARROWEST_TRACK_M, Line
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

_NOTABLE_DISPERSION = 0.015
_THICKEST_LINE_WAVELENGTHS = 0.13
_THINNEST_COVER_PER_WIDTH = 0.01


def line_warnings(line: Line, frequency_hz: float, cover_m: float = 0.0) -> Iterator[str]:
    aspect, (low, high) = line.width_m / line.substrate.height_m, ACCURATE_ASPECT
    if not cover_m and not low <= aspect <= high:
        yield (
            f"The {line.z0_ohm:.1f} Ω line has W/h = {aspect:.3g}, outside {low:g} to {high:g}, "
            "where the formulas hold to 0.5 %."
        )
    if 0 < cover_m < _THINNEST_COVER_PER_WIDTH * line.width_m:
        yield "The cover is so thin beside the line's width that its effect is only estimated."
    yield from etching_warnings(line.width_m)
    is_thick = line.substrate.height_m * frequency_hz > (
        _THICKEST_LINE_WAVELENGTHS * SPEED_OF_LIGHT_M_PER_S
    )
    if is_thick or line.width_m + 0.8 * line.substrate.height_m > line.wavelength(frequency_hz) / 2:
        yield (
            f"At {format_frequency(frequency_hz)} the {line.z0_ohm:.1f} Ω line carries higher "
            "modes, and these figures do not hold. Use a thinner substrate."
        )


def dispersion_warnings(line: Line, frequency_hz: float) -> Iterator[str]:
    shorter = 1 - line.dispersed(frequency_hz).wavelength(1.0) / line.wavelength(1.0)
    if shorter > _NOTABLE_DISPERSION:
        yield (
            f"Dispersion shortens the wavelength by {shorter:.1%} at this frequency, and these "
            "lengths leave it out. Add --dispersion."
        )


def etching_warnings(width_m: float) -> Iterator[str]:
    if width_m < NARROWEST_TRACK_M:
        yield (
            f"A track of {format_length(width_m)} is hard to etch, and the copper's thickness, "
            "which is left out, lowers its impedance. Use a thicker substrate."
        )
