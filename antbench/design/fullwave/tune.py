"""Tuning size and feed in the solver.

Steps are tried on the coarse mesh, corrected by how far it lay from the last extrapolated result.
Only a geometry that both meshes have confirmed is ever returned.
"""

from dataclasses import dataclass, replace

from antbench.analysis.arrays import amplitude_db
from antbench.design.fullwave.check import check_patch, run_mesh
from antbench.design.fullwave.mesh import mesh_pair
from antbench.design.fullwave.result import FullWave, MeshRun, Tuning, TuningStep
from antbench.design.fullwave.solver import Solver
from antbench.design.fullwave.steering import WANTED_RETURN_LOSS_DB, Trial, next_patch
from antbench.design.patch.model import Patch
from antbench.design.shapes.sizes import size_fields
from antbench.units import format_frequency

# In bandwidths. Steps aim closer than is asked, so that the fine mesh seldom sends them back.
_CENTRED = 0.05
_AIM = 0.02
_MAX_ROUNDS = 4
_MAX_STEPS_A_ROUND = 8
_REMEDIES = {
    "proximity": "Try another height, a feed with or without --fork, or a probe.",
    "probe": "Try another height.",
    "edge": "Try another height, or a probe.",
    "inset": "Try another height, or --feed edge.",
}


@dataclass(frozen=True)
class _Confirmed:
    trial: Trial
    on_coarse_mesh: Trial
    full_wave: FullWave
    s11_db: float
    """At the wanted frequency."""
    met: bool

    def corrected(self, coarse: Trial) -> Trial:
        """What both meshes would probably say of a nearby geometry."""
        exact, rough = self.trial, self.on_coarse_mesh
        return replace(
            coarse,
            match_hz=coarse.match_hz * exact.match_hz / rough.match_hz,
            log_coupling=coarse.log_coupling + exact.log_coupling - rough.log_coupling,
        )


def tune_patch(patch: Patch, frequency_hz: float, solver: Solver) -> tuple[Patch, FullWave]:
    """Centre the match on `frequency_hz` and make it 15 dB deep, or come as near as may be."""
    search = _Search(frequency_hz, solver)
    tried = [search.confirm(patch)]
    while len(tried) <= _MAX_ROUNDS and (candidate := search.explore(tried[-1])):
        tried.append(search.confirm(candidate))
    best = min(tried, key=lambda result: (not result.met, result.s11_db))
    tuning = Tuning(frequency_hz, best.s11_db, best.met, tuple(search.steps.values()))
    warnings = best.full_wave.warnings + (() if best.met else (_shortfall(best, frequency_hz),))
    return best.trial.patch, replace(best.full_wave, tuning=tuning, warnings=warnings)


class _Search:
    def __init__(self, frequency_hz: float, solver: Solver) -> None:
        self._frequency_hz, self._solver = frequency_hz, solver
        self._coarse: dict[Patch, Trial] = {}
        self.steps: dict[Patch, TuningStep] = {}

    def confirm(self, patch: Patch) -> _Confirmed:
        self.steps.pop(patch, None)
        full_wave = check_patch(patch, self._frequency_hz, self._solver, label=self._label)
        trial = Trial.of(patch, full_wave.trace, full_wave.frequency_hz)
        self._record(patch, full_wave.frequency_hz, full_wave.s11_db, confirmed=True)
        s11_db = float(amplitude_db(full_wave.trace.at(self._frequency_hz)[0]))
        met = trial.detuning(self._frequency_hz) <= _CENTRED and s11_db <= -WANTED_RETURN_LOSS_DB
        return _Confirmed(trial, self._fitted(patch, full_wave.meshes[0]), full_wave, s11_db, met)

    def explore(self, start: _Confirmed) -> Patch | None:
        """Step on the coarse mesh to a geometry worth confirming; None if `start` is the end."""
        if start.met and len(self.steps) > 1:
            return None
        earlier = (trial for patch, trial in self._coarse.items() if patch != start.trial.patch)
        trials, patch = [*map(start.corrected, earlier), start.trial], None
        for _ in range(_MAX_STEPS_A_ROUND):
            step = next_patch(trials, self._frequency_hz, _AIM if patch else _CENTRED)
            if step is None:
                break
            if step in self.steps:
                return None if self.steps[step].confirmed else step
            patch = step
            mesh = mesh_pair(patch, self._frequency_hz)[0]
            run = run_mesh(patch, self._frequency_hz, mesh, self._solver, self._label)
            trial = start.corrected(self._fitted(patch, run))
            trials.append(trial)
            self._record(patch, trial.match_hz, float(amplitude_db(trial.gamma)), confirmed=False)
        return patch

    @property
    def _label(self) -> str:
        return f"Tuning step {len(self.steps) + 1}"

    def _fitted(self, patch: Patch, run: MeshRun) -> Trial:
        self._coarse[patch] = Trial.of(patch, run.trace, run.frequency_hz)
        return self._coarse[patch]

    def _record(self, patch: Patch, match_hz: float, s11_db: float, *, confirmed: bool) -> None:
        feed = patch.feed
        sizes_m = (feed.overlap_m, feed.offset_m, feed.transformer_width_m, feed.inset_m)
        self._solver.operator.tell(
            f"{self._label}: {s11_db:.1f} dB at {format_frequency(match_hz)} "
            f"({'both meshes' if confirmed else 'coarse mesh'})"
        )
        self.steps[patch] = TuningStep(
            *sizes_m, match_hz, s11_db, confirmed, **size_fields(patch.shape)
        )


def _shortfall(best: _Confirmed, frequency_hz: float) -> str:
    result = best.full_wave
    is_shallow = result.s11_db > -WANTED_RETURN_LOSS_DB
    return (
        f"Tuning did not reach a match of {WANTED_RETURN_LOSS_DB:g} dB centred on "
        f"{format_frequency(frequency_hz)}. The best geometry gives {best.s11_db:.1f} dB there, "
        f"and {result.s11_db:.1f} dB at {format_frequency(result.frequency_hz)}."
        + (f" {_REMEDIES[best.trial.patch.feed.kind]}" if is_shallow else "")
    )
