"""Reflection against delay and distance, with the antenna and each echo marked."""

from typing import TYPE_CHECKING

import numpy as np

from antbench.analysis.arrays import amplitude_db
from antbench.analysis.reflection.cable.echoes import (
    USUAL_VELOCITY_FACTOR,
    delay_profile,
    line_length_m,
)
from antbench.analysis.reflection.cautions.examine import examine
from antbench.analysis.reflection.summary import reflections_along_line
from antbench.analysis.trace import Trace
from antbench.report.document import Plot
from antbench.report.plotting import COLOURS, LIMIT_COLOUR

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CYCLES_SHOWN = 10
_FLOOR_DB = -60


def distance_plots(trace: Trace, velocity_factor: float = USUAL_VELOCITY_FACTOR) -> list[Plot]:
    """None for a solver's trace, or where the samples allow no transform."""
    examined = examine(trace)
    profile = None if trace.origin.solver else delay_profile(examined.trace, oversampling=16)
    if profile is None:
        return []

    def draw(figure: "Figure") -> None:
        axes, marks = figure.subplots(), list(reflections_along_line(examined, velocity_factor))
        delay_ns = 1e9 * (profile.delay_s(0) + profile.step_s * np.arange(len(profile.magnitude)))
        level_db, cycle_ns = amplitude_db(profile.magnitude), 1e9 * profile.resolution_s
        places_ns = [0.0, *(1e9 * mark.delay_s for mark in marks)]
        first, last = min(places_ns) - 2 * cycle_ns, 1.2 * max(places_ns) + _CYCLES_SHOWN * cycle_ns
        shown = (delay_ns >= first) & (delay_ns <= last)
        axes.plot(delay_ns[shown], level_db[shown], color=COLOURS[0])
        for mark in marks:
            size = "" if mark.gamma_mag is None else f", |Γ| {mark.gamma_mag:.2f}"
            label = f"{mark.what} at {mark.distance_m:z.2f} m{size}"
            colour, line = (COLOURS[2], "--") if mark.what == "antenna" else (LIMIT_COLOUR, ":")
            axes.axvline(1e9 * mark.delay_s, color=colour, ls=line, lw=1.4, label=label)
        axes.set(xlabel="One-way delay (ns)", ylabel="Reflection (dB)", ylim=(_FLOOR_DB, 3))
        axes.margins(x=0)
        per_ns = line_length_m(1e-9, velocity_factor)
        upper = axes.secondary_xaxis(
            "top", functions=(lambda ns: np.multiply(ns, per_ns), lambda m: np.divide(m, per_ns))
        )
        upper.set_xlabel(f"Distance (m), at a velocity factor of {velocity_factor:g}")
        if marks:
            axes.legend(loc="best")

    return [Plot("distance", "Reflection along the line", draw, (8.0, 3.2))]
