"""Bands in words. One that runs off the sweep is never given a width."""

from antbench.analysis.reflection.bands import Band
from antbench.units import format_frequency, format_span


def band_span(band: Band) -> str:
    if band.f_low_hz is not None and band.f_high_hz is not None:
        return format_span(band.f_low_hz, band.f_high_hz)
    if band.f_low_hz is not None:
        return f"from {format_frequency(band.f_low_hz)} up"
    if band.f_high_hz is not None:
        return f"up to {format_frequency(band.f_high_hz)}"
    return "throughout"


def band_width(band: Band) -> str:
    return "open" if band.open else format_frequency(band.bandwidth_hz, 4)
