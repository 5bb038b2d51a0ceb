"""A triangular patch from a frequency or a side, checked and tuned on request."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from antbench.config.choices import choose
from antbench.config.quantities import DURATION, LENGTH, Typed
from antbench.config.substrate import (
    DESIGN_FREQUENCY,
    EPS_R_TOLERANCE,
    ETCH_TOLERANCE,
    SIZE,
    choose_substrate,
)
from antbench.design.diagnosis import baseline
from antbench.design.fullwave.result import FullWave
from antbench.design.laminates import SubstrateChoice
from antbench.design.patch import triangle, validity
from antbench.design.patch.first_guess import first_guess
from antbench.design.patch.model import Feed, FeedKind, Patch
from antbench.design.patch.predict import predict, predict_s11
from antbench.design.patch.tolerances import (
    DEFAULT_ETCH_TOLERANCE_M,
    FrequencySpread,
    frequency_spread,
)
from antbench.design.patch.triangle import DEFAULT_MODEL, ResonanceModel
from antbench.design.results import Mode, ModelAnswer, PatchDesign
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.interaction import Operator
from antbench.jobs.design_files import check_design_folder, write_design

if TYPE_CHECKING:
    from antbench.config.target import Target

_FEEDS: tuple[FeedKind, ...] = get_args(FeedKind)
_MODELS: tuple[ResonanceModel, ...] = get_args(ResonanceModel)


def design_patch(
    *,
    freq: Typed | None = None,
    side: Typed | None = None,
    target: PathLike | None = None,
    substrate: str | None = None,
    er: Typed | None = None,
    height: Typed | None = None,
    tand: Typed | None = None,
    feed: str | None = None,
    overlap: Typed | None = None,
    fork: bool = False,
    fork_spacing: Typed | None = None,
    offset: Typed | None = None,
    probe_diameter: Typed | None = None,
    board: Typed | None = None,
    model: str = DEFAULT_MODEL,
    er_tolerance: Typed | None = None,
    etch_tolerance: Typed | None = None,
    full_wave: bool = False,
    tune: bool = False,
    time_limit: Typed | None = None,
    openems: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    operator: Operator | None = None,
) -> PatchDesign:
    """Give `freq`, `side`, or a `target` file whose patch is built and whose limits are kept.

    `height` is one layer. Unless told otherwise, the substrate is FR-4 and the feed proximity.
    `out` is a folder for target.toml, the drawing and the board files.
    """
    if sum(each is not None for each in (freq, side, target)) != 1:
        raise InputError(
            "Give one of --freq, to find the side; --side, to find the frequency; or --target, to "
            "build the patch that it holds."
        )
    wanted_hz, chosen_model = DESIGN_FREQUENCY.optional(freq), choose(model, _MODELS, "model")
    given, held = None, None
    if target is None:
        choice = choose_substrate(substrate, er, height, tand)
        kind = choose(feed or "proximity", _FEEDS, "feed")
        patch = first_guess(
            choice.layer,
            _feed(kind, overlap, fork, fork_spacing, offset, probe_diameter),
            frequency_hz=wanted_hz,
            side_m=SIZE.optional(side),
            board_m=SIZE.optional(board),
            fork=fork,
            model=chosen_model,
        )
    else:
        shaping = (substrate, er, height, tand, feed, overlap, fork_spacing, offset, probe_diameter)
        if fork or chosen_model != DEFAULT_MODEL or any(v is not None for v in (*shaping, board)):
            raise InputError("--target holds the whole patch. To change it, edit its [design].")
        given, held = _design_of(target)
        patch, chosen_model, layer = held.patch, held.model, held.patch.substrate
        choice = choose_substrate(
            held.laminate, layer.eps_r, f"{layer.height_m} m", layer.tan_delta
        )
        wanted_hz = given.limits.frequency_hz
        er_tolerance = held.eps_r_tolerance if er_tolerance is None else er_tolerance
    if tune and wanted_hz is None:
        raise InputError("--tune changes the side to reach a frequency, so it needs --freq.")
    spread = _spread(patch, chosen_model, choice, er_tolerance, etch_tolerance)
    if out is not None:
        check_design_folder(Path(out), patch, overwrite=force)
    solved = None
    if full_wave or tune:
        frequency_hz = wanted_hz or triangle.resonance(patch, chosen_model)
        patch, solved = _solve(patch, frequency_hz, tune, openems, time_limit, operator)
    result = _describe(patch, chosen_model, choice, wanted_hz, spread, solved, held)
    if out is None:
        return result
    files, warnings = write_design(Path(out), result, wanted_hz, given)
    return replace(result, files=files, warnings=(*result.warnings, *warnings))


def _design_of(path: PathLike) -> tuple["Target", baseline.Baseline]:
    from antbench.config.target import load_target

    target = load_target(path)
    if target.design is None:
        raise InputError(f"{target.file} has no [design] table, so it holds no patch to build.")
    return target, target.design


def _feed(
    kind: FeedKind,
    overlap: Typed | None,
    fork: bool,
    fork_spacing: Typed | None,
    offset: Typed | None,
    probe_diameter: Typed | None,
) -> Feed:
    options = {
        "proximity": {"overlap": overlap, "fork": fork or None, "fork-spacing": fork_spacing},
        "probe": {"offset": offset, "probe-diameter": probe_diameter},
    }
    for owner, typed in options.items():
        for option, value in typed.items():
            if value is not None and owner != kind:
                raise InputError(f"--{option} goes with --feed {owner}, and this feed is {kind}.")
    return Feed(
        kind,
        overlap_m=LENGTH.optional(overlap),
        offset_m=LENGTH.optional(offset),
        fork_spacing_m=SIZE.optional(fork_spacing),
        probe_diameter_m=SIZE.optional(probe_diameter),
    )


def _spread(
    patch: Patch,
    model: ResonanceModel,
    choice: SubstrateChoice,
    er: Typed | None,
    etch: Typed | None,
) -> FrequencySpread:
    return frequency_spread(
        patch,
        model,
        choice.laminate.eps_r_tolerance if er is None else EPS_R_TOLERANCE(er),
        choice.laminate.height_tolerance_pct,
        DEFAULT_ETCH_TOLERANCE_M if etch is None else ETCH_TOLERANCE(etch),
    )


def _solve(
    patch: Patch,
    frequency_hz: float,
    tune: bool,
    program: str | None,
    time_limit: Typed | None,
    operator: Operator | None,
) -> tuple[Patch, FullWave]:
    from antbench.design.fullwave.check import check_patch
    from antbench.design.fullwave.solver import Solver

    solver = Solver(program=program, time_limit_s=DURATION.optional(time_limit), operator=operator)
    if tune:
        from antbench.design.fullwave.tune import tune_patch

        return tune_patch(patch, frequency_hz, solver)
    return patch, check_patch(patch, frequency_hz, solver)


def _describe(
    patch: Patch,
    model: ResonanceModel,
    choice: SubstrateChoice,
    wanted_hz: float | None,
    spread: FrequencySpread,
    solved: FullWave | None,
    given: baseline.Baseline | None,
) -> PatchDesign:
    effective_m = triangle.effective_side(patch.side_m, choice.eps_r, patch.total_height_m, model)
    modes = (
        Mode(f"TM{m}{n}", m, n, triangle.mode_frequency(effective_m, choice.eps_r, m, n))
        for m, n in triangle.LOWEST_MODES
    )
    predicted = predict(patch, model)
    warnings = list(solved.warnings if solved else ())
    if given and given.solved and not solved:
        warnings += baseline.full_wave_warnings(given, wanted_hz)
    elif not (solved and solved.tuning):
        warnings += validity.match_warnings(patch, solved or predicted, wanted_hz)
    return PatchDesign(
        frequency_hz=wanted_hz or triangle.resonance(patch, model),
        side_m=patch.side_m,
        effective_side_m=effective_m,
        model=model,
        models=tuple(_answer(patch, each, wanted_hz) for each in _MODELS),
        modes=tuple(modes),
        substrate=choice,
        total_height_m=patch.total_height_m,
        board_m=patch.board_m,
        feed=patch.feed,
        predicted=predicted,
        spread=spread,
        full_wave=solved,
        files=(),
        warnings=(*choice.warnings, *validity.patch_warnings(patch, model), *warnings),
        simulated=solved is not None,
        patch=patch,
        trace=predict_s11(patch, model=model),
        given=given,
    )


def _answer(patch: Patch, model: ResonanceModel, wanted_hz: float | None) -> ModelAnswer:
    if wanted_hz is None:
        return ModelAnswer(model, patch.side_m, triangle.resonance(patch, model))
    eps_r, height_m = patch.substrate.eps_r, patch.total_height_m
    side_m = triangle.side_from_frequency(wanted_hz, eps_r, height_m, model)
    return ModelAnswer(model, side_m, wanted_hz)
