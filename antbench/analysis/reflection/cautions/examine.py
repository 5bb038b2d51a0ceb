"""Every caution about one trace, and the trace without what they name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from antbench.analysis.reflection.cable.survey import Survey, survey
from antbench.analysis.reflection.cautions import line, sampling
from antbench.analysis.reflection.cautions.caution import Caution
from antbench.analysis.reflection.cautions.samples import NarrowDip, Spike, find_stray_samples
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.reflection.reference_plane import against, fixed_reference_ohm
from antbench.analysis.removed_cable import CABLE_REFUSED_KEY
from antbench.analysis.trace import Trace
from antbench.analysis.trace_cache import kept_with_trace


@dataclass(frozen=True, eq=False)
class Examination:
    cautions: tuple[Caution, ...]
    trace: Trace
    """Without its spikes."""
    antenna: Trace
    """Without its spikes and ripple: the one in which to look for resonances."""
    narrow_dips: tuple[NarrowDip, ...]
    _find_survey: Callable[[], Survey]

    @cached_property
    def survey(self) -> Survey:
        """Against the reference that the trace was measured with. A verdict often needs none."""
        with np.errstate(all="ignore"):
            return self._find_survey()

    def has(self, kind: str) -> bool:
        return any(caution.kind == kind for caution in self.cautions)

    def bar_to_advice(self, near_hz: float | None) -> str | None:
        """Why the dip near this frequency is no ground for changing the antenna, if it is not."""
        if self.has("no_antenna"):
            return "The sweep holds no resonance. Check the connection, or sweep wider."
        if self.has("ripple"):
            return "Ripple moves the dip. Calibrate at the antenna, or use --cable."
        dip = find_dip(self.antenna, near_hz)
        for narrow in self.narrow_dips:
            apart_hz = abs(narrow.frequency_hz - (near_hz or narrow.frequency_hz))
            if dip is None or (
                abs(narrow.frequency_hz - dip.frequency_hz) < 2 * narrow.step_hz
                or (near_hz and apart_hz < abs(dip.frequency_hz - near_hz))
            ):
                return f"The dip lies between samples. Sweep {sampling.fine_sweep_text(narrow)}."
        return None


@kept_with_trace
def examine(trace: Trace) -> Examination:
    with np.errstate(all="ignore"):
        return _examine(replace(trace))


def _examine(trace: Trace) -> Examination:
    reference_ohm, measured = fixed_reference_ohm(trace), trace
    if reference_ohm and trace.measured_z0_ohm not in (None, reference_ohm):
        measured = against(trace, trace.measured_z0_ohm or 0.0)
    is_solved = trace.origin.solver is not None
    spikes, narrow_dips = find_stray_samples(measured)
    if is_solved:
        spikes = []
    spike_caution, is_moved = sampling.spike_caution(trace, spikes), measured is not trace
    swept = measured
    if spikes:
        is_kept = np.ones(len(trace.values), dtype=bool)
        is_kept[[index for spike in spikes for index in spike.indices]] = False
        trace, measured = trace.keeping(is_kept), measured.keeping(is_kept)
    antenna, found = trace, None
    no_antenna = cable = ripple = None
    is_refused = CABLE_REFUSED_KEY in trace.origin.settings
    if not is_solved and (is_refused or not line.is_antenna_alone(measured)):
        found = survey(measured)
        cable, ripple = _cable_caution(found), line.ripple_caution(found)
        if ripple:
            antenna = against(found.antenna, reference_ohm or 0.0) if is_moved else found.antenna
        if not (narrow_dips or (is_moved and find_dip(antenna))):
            no_antenna = line.no_antenna_caution(found)
        if no_antenna and (narrow_dips := _spikes_as_dips(swept, spikes)):
            no_antenna = None
    undersampled = sampling.undersampled_cautions(swept, narrow_dips)
    cautions = (
        no_antenna,
        cable,
        ripple,
        spike_caution,
        *undersampled,
        _other_ports_caution(trace),
    )
    kept = tuple(filter(None, cautions))
    return Examination(kept, trace, antenna, tuple(narrow_dips), lambda: found or survey(measured))


def _spikes_as_dips(trace: Trace, spikes: list[Spike]) -> list[NarrowDip]:
    """On a level trace, a low sample may be all that a sharp antenna shows of itself."""
    magnitude, steps_hz = np.abs(trace.values), np.gradient(trace.frequency_hz)
    lowest = (min(spike.indices, key=lambda index: magnitude[index]) for spike in spikes)
    return [
        NarrowDip(trace.frequency_hz[at], steps_hz[at] / 2, steps_hz[at], magnitude[at], 0.0, True)
        for at in lowest
        if magnitude[at] < np.median(magnitude)
    ]


def _cable_caution(found: Survey) -> Caution | None:
    caution = line.cable_loss_caution(found)
    if refusal := found.antenna.origin.settings.get(CABLE_REFUSED_KEY):
        return Caution("cable_loss", f"The cable is still in this sweep. {refusal}")
    return caution


def _other_ports_caution(trace: Trace) -> Caution | None:
    if not trace.other_ports:
        return None
    others = ", ".join(trace.other_ports)
    return Caution(
        "other_ports",
        f"These figures are of {trace.parameter} alone. The file also holds {others}, which may be "
        "poorer. Choose a port with --trace, or judge all with `ports = [1, 2]` in the target.",
    )
