"""A design that a board was made to, and the best prediction there is for it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from antbench.analysis.reflection.bands import band_around
from antbench.analysis.reflection.circuit import fit_circuit
from antbench.analysis.reflection.dip import find_dip
from antbench.analysis.trace import Trace
from antbench.design.laminates import FR4
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import best_match, predict_s11
from antbench.design.patch.resonance import ResonanceModel
from antbench.design.patch.tolerances import DEFAULT_ETCH_TOLERANCE_M, frequency_spread
from antbench.design.patch.validity import closed_form_error
from antbench.errors import InputError
from antbench.units import format_frequency

FULL_WAVE_ERROR = 0.007
# The closed form carries a full-wave result over to a patch that resonates this near to it.
_MAX_FULL_WAVE_SHIFT = 0.1


@dataclass(frozen=True, eq=False)
class FullWaveSolution:
    """A full-wave S11, and the patch that it was computed for."""

    trace: Trace
    patch: Patch


@dataclass(frozen=True, eq=False)
class Baseline:
    patch: Patch
    model: ResonanceModel = None
    eps_r_tolerance: float | None = None
    solved: FullWaveSolution | None = None
    laminate: str | None = None
    """Its name, for the board house. The figures are those of `patch`."""

    @property
    def basis(self) -> str:
        return "full wave" if self.solved else "closed form"

    @property
    def model_error(self) -> float:
        """The share by which the predicted frequency may be wrong."""
        if self.solved is None:
            return closed_form_error(self.patch, self.model)
        return FULL_WAVE_ERROR

    @cached_property
    def other_errors(self) -> float:
        """The share of frequency that model, etching and thickness may account for.

        The model's error is a bias that can reach its limit, so it adds in full.
        """
        spread = frequency_spread(
            self.patch, self.model, 0.0, FR4.height_tolerance_pct, DEFAULT_ETCH_TOLERANCE_M
        )
        return self.model_error + spread.combined_hz / self.frequency_hz

    @cached_property
    def frequency_hz(self) -> float:
        """Of the predicted S11 minimum."""
        return self.frequency_of(self.patch)

    def frequency_of(self, variant: Patch) -> float:
        """The same for a slightly different patch: the closed form, tied to the full wave."""
        return best_match(variant, self.model)[0] * self.full_wave_ratio

    @cached_property
    def full_wave(self) -> Trace | None:
        """The solver's S11, moved in frequency where the patch has changed since."""
        if self.solved is None:
            return None
        scale = self.frequency_hz / self.frequency_of(self.solved.patch)
        return replace(self.solved.trace, frequency_hz=self.solved.trace.frequency_hz * scale)

    @cached_property
    def coupling(self) -> float | None:
        """The predicted β, found as a measured one is."""
        is_measured = self.patch.coupling_factor != 1
        trace = self.full_wave if self.is_feed_solved and not is_measured else None
        try:
            trace = trace or predict_s11(self.patch, model=self.model)
            return fit_circuit(trace, self.frequency_hz).coupling
        except InputError:
            return None

    @property
    def is_feed_solved(self) -> bool:
        """Whether the solver's depth of match still holds: the feed has not been moved since."""
        return self.solved is not None and self.solved.patch.feed == self.patch.feed

    @cached_property
    def full_wave_ratio(self) -> float:
        """The solver's frequency over the closed form's."""
        if self.solved is None:
            return 1.0
        closed_form_hz = best_match(self.solved.patch, self.model)[0]
        dip = find_dip(self.solved.trace, closed_form_hz)
        others_hz = (closed_form_hz, best_match(self.patch, self.model)[0])
        if (
            dip is None
            or max(abs(dip.frequency_hz / hz - 1) for hz in others_hz) > _MAX_FULL_WAVE_SHIFT
        ):
            raise InputError(
                f"{self.solved.trace.origin.name} shows no resonance near that of the design. "
                "Run `antbench design --full-wave` again, or remove [full_wave] from the target."
            )
        return dip.frequency_hz / closed_form_hz


def full_wave_warnings(design: Baseline, wanted_hz: float | None) -> Iterator[str]:
    """For a target's design, whose earlier full-wave result replaces the cavity model's."""
    trace = design.full_wave if design.is_feed_solved else None
    if wanted_hz and trace and not band_around(trace, wanted_hz):
        yield (
            f"By the target's full-wave result the match lies at "
            f"{format_frequency(design.frequency_hz)}, and the return loss at "
            f"{format_frequency(wanted_hz)} is under 10 dB. Use --tune."
        )
