"""A microstrip line: its width from its impedance, or the other way, and its losses."""

from antbench.config.quantities import RESISTANCE, Typed
from antbench.config.substrate import DESIGN_FREQUENCY, LAYER_HEIGHT, SIZE, choose_substrate
from antbench.design.constants import skin_depth, surface_resistance
from antbench.design.lines import validity
from antbench.design.lines.microstrip import line_of_impedance, line_of_width
from antbench.design.results import LineDesign
from antbench.errors import InputError


def design_line(
    *,
    freq: Typed,
    z0: Typed | None = None,
    width: Typed | None = None,
    substrate: str | None = None,
    er: Typed | None = None,
    height: Typed | None = None,
    tand: Typed | None = None,
    cover: Typed | None = None,
    dispersion: bool = False,
) -> LineDesign:
    """Find a microstrip line's width or impedance, with its wavelength and losses.

    Give `z0` or `width`. Quantities are SI numbers, or text such as "1.6mm".

    Args:
        freq: The frequency for the wavelength and the losses.
        z0: The impedance to find the width for.
        width: The width to find the impedance of.
        substrate: The name of a laminate. The default is FR-4.
        er: The relative permittivity, in place of the laminate's.
        height: The laminate's thickness under the line.
        tand: The loss tangent, in place of the laminate's.
        cover: The thickness of the same laminate on top of a buried line.
        dispersion: Whether to use εeff at the frequency, and not the static one.

    Returns:
        The line's width, impedance, wavelength and losses, and any warnings.

    Raises:
        InputError: The options contradict each other, or no such line can be made.

    Example:
        >>> round(antbench.design_line(z0=50, freq="2.44GHz").width_m * 1000, 2)
        3.06
    """
    frequency_hz, cover_m = DESIGN_FREQUENCY(freq), LAYER_HEIGHT.optional(cover) or 0.0
    choice = choose_substrate(substrate, er, height, tand)
    if cover_m and dispersion:
        raise InputError("Dispersion is modelled for open lines only. Leave out --dispersion.")
    if z0 is not None and width is None:
        line = line_of_impedance(RESISTANCE(z0), choice.layer, cover_m)
    elif width is not None and z0 is None:
        line = line_of_width(SIZE(width), choice.layer, cover_m)
    else:
        raise InputError("Give either --z0, to find the width, or --width, to find the impedance.")
    dispersed = None if cover_m else line.dispersed(frequency_hz)
    warnings = [*choice.warnings, *validity.line_warnings(line, frequency_hz, cover_m)]
    if dispersed and dispersion:
        line = dispersed
    elif dispersed:
        warnings += validity.dispersion_warnings(line, frequency_hz)
    return LineDesign(
        frequency_hz=frequency_hz,
        substrate=choice,
        cover_m=cover_m,
        width_m=line.width_m,
        z0_ohm=line.z0_ohm,
        eps_eff=line.eps_eff,
        dispersion=dispersion,
        dispersed_eps_eff=dispersed.eps_eff if dispersed else None,
        wavelength_m=line.wavelength(frequency_hz),
        quarter_wave_m=line.wavelength(frequency_hz) / 4,
        dielectric_loss_db_per_m=line.dielectric_loss_db_per_m(frequency_hz),
        conductor_loss_db_per_m=line.conductor_loss_db_per_m(frequency_hz),
        surface_resistance_ohm=surface_resistance(frequency_hz),
        skin_depth_m=skin_depth(frequency_hz),
        radiation_resistance_ohm=line.radiation_resistance_ohm(frequency_hz),
        radiated_fraction=line.radiation_resistance_ohm(frequency_hz) / line.z0_ohm,
        warnings=tuple(warnings),
    )
