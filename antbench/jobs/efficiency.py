"""Radiation efficiency from S11 in the open and under a Wheeler cap."""

from typing import Unpack

from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.reflection.wheeler import (
    Efficiency,
    efficiency_of_resistances,
    efficiency_of_sweeps,
)
from antbench.analysis.reflection.wheeler.impedance import Resonance
from antbench.config.antenna_range import ValueOrFile, is_value
from antbench.config.quantities import DECIBELS, FREQUENCY, RESISTANCE, Typed
from antbench.errors import InputError
from antbench.jobs.sweep_reader import SweepFileOptions, SweepReader, check_option_names


def wheeler_efficiency(
    free: ValueOrFile,
    capped: ValueOrFile,
    *,
    freq: Typed | None = None,
    resonance: Resonance | None = None,
    trace: str | None = None,
    freq_unit: str | None = None,
    directivity: Typed | None = None,
    source_match: Typed | None = None,
    tracking: Typed | None = None,
    **options: Unpack[SweepFileOptions],
) -> Efficiency:
    """Give the radiation efficiency from S11 in the open and under a Wheeler cap.

    Args:
        free: A sweep with phase taken in the open, or the resistance there, such as "50ohm".
        capped: The same under the cap.
        freq: The frequency of interest. The default is the deepest dip, or the sweep's middle.
        resonance: "series" or "parallel", for resistances and for sweeps with no resonance.
        trace: The trace to take from each file, such as "S22".
        freq_unit: The unit of frequencies in files that state none.
        directivity: The analyser's residual directivity. "40dB" is assumed.
        source_match: Its residual source match. "34dB" is assumed.
        tracking: Its residual reflection tracking. "0.043dB" is assumed.
        cable: A cable to take out: its .s2p, a sweep with its end open or shorted, or "auto".
        cable_end: Whether that sweep's end was "open" or "short".
        cable_loss: The one-way loss of a line to take out.
        port_extension: The one-way delay of a line to take out.
        calibration: A calibration with which to correct raw sweeps.
        columns: What each column of a table is, such as "freq:GHz,re,im".
        axis_start: The first frequency of a table that holds only values.
        axis_step: The step between its frequencies.

    Returns:
        The efficiency with its uncertainty. Sweeps with no resonance give it at every frequency.

    Raises:
        InputError: A sweep cannot be read or has no phase, or the cap does not lower the loss.

    Example:
        >>> result = antbench.wheeler_efficiency("50ohm", "125ohm", resonance="parallel")
        >>> round(result.efficiency_pct)
        60
    """
    if resonance not in (None, "parallel", "series"):
        raise InputError(f"A resonance is 'parallel' or 'series', not '{resonance}'.")
    check_option_names(options, SweepFileOptions.__annotations__)
    stated = Residuals.from_db(*map(DECIBELS.optional, (directivity, source_match, tracking)))
    if is_value(free) != is_value(capped):
        raise InputError("Give two sweeps or two resistances, not one of each.")
    if isinstance(free, float) or isinstance(capped, float) or is_value(free):
        if any(value is not None for value in options.values()):
            raise InputError("A cable, a calibration or columns go with sweeps, not resistances.")
        ohms = RESISTANCE(str(free)), RESISTANCE(str(capped))
        return efficiency_of_resistances(*ohms, resonance, stated)
    read = SweepReader.of(trace, freq_unit, options)
    sweeps = [read(source) for source in (free, capped)]
    residuals = stated.for_trace(sweeps[0])
    return efficiency_of_sweeps(
        sweeps[0], sweeps[1], FREQUENCY.optional(freq), residuals, resonance
    )
