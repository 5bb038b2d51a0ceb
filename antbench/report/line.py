"""A line's figures."""

from antbench.design.results import LineDesign
from antbench.report.document import Facts, Report
from antbench.units import format_frequency, format_length, format_number


def line_report(result: LineDesign) -> Report:
    eps_eff = f"{result.eps_eff:.4f} ({'with dispersion' if result.dispersion else 'static'})"
    if result.dispersed_eps_eff and not result.dispersion:
        eps_eff += f", {result.dispersed_eps_eff:.4f} with dispersion"
    cover = f", under {format_length(result.cover_m)} more" if result.cover_m else ""
    line = Facts(
        [
            ("Substrate", result.substrate.description + cover),
            ("Width", format_length(result.width_m)),
            ("Impedance", format_number(result.z0_ohm, "Ω")),
            ("Effective εr", eps_eff),
            ("Wavelength", format_length(result.wavelength_m)),
            ("Quarter wave", format_length(result.quarter_wave_m)),
        ]
    )
    copper = (
        f"{result.conductor_loss_db_per_m:.3f} dB/m (smooth copper, "
        f"Rs {result.surface_resistance_ohm * 1e3:.2f} mΩ, "
        f"skin depth {result.skin_depth_m * 1e6:.2f} µm)"
    )
    radiation = (
        f"{result.radiated_fraction * 100:.3g} % of the power that meets an open end "
        f"(Rr {result.radiation_resistance_ohm:.4g} Ω)"
    )
    dielectric = f"{result.dielectric_loss_db_per_m:.3f} dB/m"
    losses = [("Dielectric", dielectric), ("Conductor", copper), ("Radiation", radiation)]
    kind = "Buried microstrip" if result.cover_m else "Microstrip"
    return Report(
        title=f"{kind} line at {format_frequency(result.frequency_hz)}",
        summary=[line, Facts(losses, "Losses")],
        warnings=result.warnings,
    )
