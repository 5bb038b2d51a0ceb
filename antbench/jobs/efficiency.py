"""Radiation efficiency from S11 in the open and under a Wheeler cap."""

from typing import Unpack

from antbench.analysis.reflection.gamma import Residuals
from antbench.analysis.reflection.wheeler import (
    Efficiency,
    Resonance,
    efficiency_of_resistances,
    efficiency_of_sweeps,
)
from antbench.config.antenna_range import ValueOrFile, is_value
from antbench.config.quantities import FREQUENCY, RESISTANCE, Typed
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
    **options: Unpack[SweepFileOptions],
) -> Efficiency:
    """From two sweeps with phase, or two resistances at resonance such as "50ohm".

    `freq` picks among several dips. `resonance` is for resistances only. `options` are as for
    `analyze`, and hold for both sweeps.
    """
    if resonance not in (None, "parallel", "series"):
        raise InputError(f"A resonance is 'parallel' or 'series', not '{resonance}'.")
    check_option_names(options, SweepFileOptions.__annotations__)
    if is_value(free) != is_value(capped):
        raise InputError("Give two sweeps or two resistances, not one of each.")
    if isinstance(free, float) or isinstance(capped, float) or is_value(free):
        if any(value is not None for value in options.values()):
            raise InputError("A cable, a calibration or columns go with sweeps, not resistances.")
        ohms = RESISTANCE(str(free)), RESISTANCE(str(capped))
        return efficiency_of_resistances(*ohms, resonance, Residuals())
    read = SweepReader.of(trace, freq_unit, options)
    sweeps = [read(source) for source in (free, capped)]
    residuals = Residuals().for_trace(sweeps[0])
    return efficiency_of_sweeps(sweeps[0], sweeps[1], FREQUENCY.optional(freq), residuals)
