"""A figure with its uncertainty, in words."""

from antbench.analysis.pattern.errors import Bounds, PatternErrors
from antbench.units import MISSING, format_number

# Sides that differ by more than this factor are shown as a range.
_LOPSIDED = 1.5


def bounded(value: float | None, bounds: Bounds | None, unit: str, decimals: int = 1) -> str:
    """`64.0° ± 3.1°`, `22.0 dB (19.1 to 26.4)` or `31.0 dB (at least 23.2)`."""
    text = format_number(value, unit, decimals)
    if text == MISSING or value is None or bounds is None:
        return text
    low, high = bounds
    least, most = (format_number(each, "", decimals) for each in bounds)
    if low is None:
        return f"{text} (no bounds)" if high is None else f"{text} (at most {most})"
    if high is None:
        return f"{text} (at least {least})"
    narrow, wide = sorted((value - low, high - value))
    if wide > _LOPSIDED * narrow + 10**-decimals:
        return f"{text} ({least} to {most})"
    alone = text if unit == "°" else format_number(value, "", decimals)
    return f"{alone} ± {format_number(wide, unit, decimals)}"


def errors_text(errors: PatternErrors, *, with_angle: bool = True) -> str:
    """What the uncertainties rest on."""
    parts = [f"stray signal {errors.stray_signal_db:.0f} dB"]
    if with_angle:
        angle = "one step, up to 1°" if errors.angle_deg is None else f"{errors.angle_deg:.2g}°"
        parts.append(f"angle error {angle}")
    return f"About 95 %, for {' and '.join(parts)}{' (assumed)' * errors.assumed}"
