"""A patch from a frequency or its sizes, checked and tuned on request."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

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
from antbench.design.layout import connectors
from antbench.design.layout.boards import has_flange, has_room, launch_width
from antbench.design.patch import validity
from antbench.design.patch.first_guess import first_guess, size_for_match
from antbench.design.patch.model import Feed, FeedKind, Patch, StackKind
from antbench.design.patch.predict import predict, predict_s11
from antbench.design.patch.resonance import cavity_of, mode_frequency, resonance
from antbench.design.patch.tolerances import (
    DEFAULT_ETCH_TOLERANCE_M,
    FrequencySpread,
    frequency_spread,
)
from antbench.design.results import Mode, ModelAnswer, PatchDesign
from antbench.design.shapes.catalogue import MODELS, SHAPES, find_model, find_shape
from antbench.design.shapes.shape import TEXTBOOK
from antbench.design.shapes.sizes import Sizes, size_fields
from antbench.errors import InputError
from antbench.files.output import PathLike
from antbench.interaction import Operator
from antbench.jobs.design_files import check_design_folder, write_design

if TYPE_CHECKING:
    from antbench.config.target import Target

_FEEDS: tuple[FeedKind, ...] = get_args(FeedKind)
_STACKS: tuple[StackKind, ...] = get_args(StackKind)
_BOARD_STEP_M = 5e-3
FEED_OPTIONS = {
    "proximity": ("overlap", "fork", "fork_spacing", "stack"),
    "probe": ("offset", "probe_diameter"),
    "edge": (),
    "inset": ("inset", "inset_gap"),
}
"""The arguments of `design_patch` that belong to each feed."""


def design_patch(
    *,
    freq: Typed | None = None,
    shape: str | None = None,
    side: Typed | None = None,
    length: Typed | None = None,
    width: Typed | None = None,
    radius: Typed | None = None,
    target: PathLike | None = None,
    substrate: str | None = None,
    er: Typed | None = None,
    height: Typed | None = None,
    tand: Typed | None = None,
    feed: str | None = None,
    overlap: Typed | None = None,
    fork: bool = False,
    fork_spacing: Typed | None = None,
    stack: str | None = None,
    offset: Typed | None = None,
    probe_diameter: Typed | None = None,
    inset: Typed | None = None,
    inset_gap: Typed | None = None,
    board: Typed | None = None,
    model: str | None = None,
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
    """Design a patch for a frequency, or analyse one of given sizes, and write its board files.

    Give `freq`, the patch's sizes, or `target`. Quantities are SI numbers, or text such as "1.6mm".

    Args:
        freq: The frequency at which the patch is to match.
        shape: "triangle", "rectangle" or "circle". By default it is the one that has the given
            sizes, and otherwise the triangle.
        side: A triangle's side.
        length: A rectangle's size along the feed, which sets its resonance.
        width: A rectangle's size across the feed. It may go with `freq` too.
        radius: A circle's radius.
        target: A target file, whose patch is built and whose limits are kept.
        substrate: A laminate's name; FR-4 by default.
        er: The relative permittivity, in place of the laminate's.
        height: The thickness of one layer, in place of the laminate's.
        tand: The loss tangent, in place of the laminate's.
        feed: "proximity" (the default), "probe", "edge" or "inset".
        overlap: How far a proximity feed's line reaches under the patch.
        fork: Whether that line ends in two branches.
        fork_spacing: The distance between the centres of the branches.
        stack: How a proximity feed's layers are joined: "glued" (the default), "clamped" or
            "bonded".
        offset: A probe's distance from the patch's edge.
        probe_diameter: The diameter of its pin.
        inset: The depth of an inset feed's notch.
        inset_gap: The gap on each side of the line in that notch.
        board: The side of the square board.
        model: The model of the fringing field: "textbook", or the shape's default.
        er_tolerance: How far the permittivity may lie from its value, either way.
        etch_tolerance: How far each copper edge may lie from its place, either way.
        full_wave: Whether to simulate the design in openEMS.
        tune: Whether to adjust size and feed in openEMS until the patch matches at `freq`.
        time_limit: The time that all runs of openEMS may take together.
        openems: The openEMS program, if it is not on PATH.
        out: A folder for target.toml, the drawing and the board files.
        force: Whether to replace a design that is already in `out`.
        operator: Receives progress, and may cancel.

    Returns:
        The sizes, the feed, what is predicted of them, and any warnings.

    Raises:
        InputError: The options contradict each other, or no such patch can be built.
        StationError: openEMS failed, or ran out of time.

    Example:
        >>> design = antbench.design_patch(freq="2.44GHz", shape="rectangle", feed="inset")
        >>> round(design.length_m * 1000), round(design.width_m * 1000)
        (29, 37)
    """
    typed = {"side": side, "length": length, "width": width, "radius": radius}
    sizes_m = {name: SIZE(size) for name, size in typed.items() if size is not None}
    of_feed = {"overlap": overlap, "fork": fork or None, "fork_spacing": fork_spacing}
    of_feed |= {"stack": stack, "offset": offset, "probe_diameter": probe_diameter}
    of_feed |= {"inset": inset, "inset_gap": inset_gap}
    of_feed = {name: value for name, value in of_feed.items() if value is not None}
    outline = find_shape(shape and choose(shape, tuple(SHAPES), "shape"), sizes_m, "--")
    main = outline.size_names()[0]
    if sum(each is not None for each in (freq, sizes_m.get(main), target)) != 1:
        raise InputError(
            f"Give one of --freq, to find the {main}; --{main}, to find the frequency; or "
            "--target, to build the patch that it holds."
        )
    wanted_hz, model = DESIGN_FREQUENCY.optional(freq), model and choose(model, MODELS, "model")
    given, held = None, None
    if target is None:
        choice, chosen_model = (
            choose_substrate(substrate, er, height, tand),
            find_model(outline, model),
        )
        patch = first_guess(
            choice.layer,
            _feed(choose(feed or "proximity", _FEEDS, "feed"), of_feed),
            shape=outline,
            frequency_hz=wanted_hz,
            sizes_m=sizes_m,
            board_m=SIZE.optional(board),
            fork=fork,
            model=chosen_model,
        )
        while board is None and not has_room(patch):
            patch = replace(patch, board_m=round(patch.board_m + _BOARD_STEP_M, 3))
    else:
        shaping = (shape, substrate, er, height, tand, feed, board)
        if sizes_m or of_feed or model == TEXTBOOK or any(v is not None for v in shaping):
            raise InputError("--target holds the whole patch. To change it, edit its [design].")
        given, held = _design_of(target)
        patch, layer = held.patch, held.patch.substrate
        chosen_model = find_model(type(patch.shape), held.model)
        choice = choose_substrate(
            held.laminate, layer.eps_r, f"{layer.height_m} m", layer.tan_delta
        )
        wanted_hz = given.limits.frequency_hz
        er_tolerance = held.eps_r_tolerance if er_tolerance is None else er_tolerance
    if tune and wanted_hz is None:
        raise InputError(f"--tune changes the {main} to reach a frequency, so it needs --freq.")
    spread = _spread(patch, chosen_model, choice, er_tolerance, etch_tolerance)
    if out is not None:
        check_design_folder(Path(out), patch, overwrite=force)
    solved = None
    if full_wave or tune:
        frequency_hz = wanted_hz or resonance(patch, chosen_model)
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


def _feed(kind: FeedKind, typed: Mapping[str, Any]) -> Feed:
    for owner, names in FEED_OPTIONS.items():
        for name in names:
            if name in typed and owner != kind:
                option = name.replace("_", "-")
                raise InputError(f"--{option} goes with --feed {owner}, and this feed is {kind}.")
    return Feed(
        kind,
        overlap_m=LENGTH.optional(typed.get("overlap")),
        offset_m=LENGTH.optional(typed.get("offset")),
        fork_spacing_m=SIZE.optional(typed.get("fork_spacing")),
        probe_diameter_m=SIZE.optional(typed.get("probe_diameter")),
        inset_m=LENGTH.optional(typed.get("inset")),
        inset_gap_m=SIZE.optional(typed.get("inset_gap")),
        stack=choose(typed["stack"], _STACKS, "stack") if "stack" in typed else None,
    )


def _spread(
    patch: Patch,
    model: str,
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
    model: str,
    choice: SubstrateChoice,
    wanted_hz: float | None,
    spread: FrequencySpread,
    solved: FullWave | None,
    given: baseline.Baseline | None,
) -> PatchDesign:
    cavity = cavity_of(patch.shape, patch.stack, model)
    modes = [
        Mode(f"TM{m}{n}", m, n, mode_frequency(cavity, patch.stack.eps_r, (m, n)))
        for m, n in cavity.lowest_modes
    ]
    modes[0] = replace(modes[0], frequency_hz=resonance(patch, model))
    predicted = predict(patch, model)
    warnings = list(solved.warnings if solved else ())
    if given and given.solved and not solved:
        warnings += baseline.full_wave_warnings(given, wanted_hz)
    elif not (solved and solved.tuning):
        warnings += validity.match_warnings(patch, solved or predicted, wanted_hz)
    if solved and given and not given.solved and patch.coupling_factor != 1:
        warnings.append(
            "This target was corrected from a measured board, and its er includes the closed "
            "form's error. Full wave counts that error twice, so trust the measurement."
        )
    warnings += _connector_warnings(patch, wanted_hz or predicted.frequency_hz)
    fitting: tuple[str, ...] = ()
    if not has_flange(patch):
        fitting = connectors.fitting_connectors(launch_width(patch), patch.substrate.height_m)
    return PatchDesign(
        shape=patch.shape.name,
        frequency_hz=wanted_hz or resonance(patch, model),
        **size_fields(patch.shape),
        effective_side_m=cavity.sizes.get("side"),
        effective=Sizes(**size_fields(cavity)),
        model=model,
        models=tuple(
            _answers(patch, None if given or (solved and solved.tuning) else model, wanted_hz)
        ),
        modes=tuple(modes),
        substrate=choice,
        total_height_m=patch.total_height_m,
        board_m=patch.board_m,
        feed=patch.feed,
        connectors=fitting,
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


def _connector_warnings(patch: Patch, frequency_hz: float) -> Iterator[str]:
    if patch.feed.kind == "probe":
        return connectors.sma_warnings(frequency_hz)
    if has_flange(patch):
        return connectors.flange_warnings(patch.substrate, frequency_hz)
    return connectors.launch_warnings(launch_width(patch), patch.substrate, frequency_hz)


def _answers(patch: Patch, sized_by: str | None, wanted_hz: float | None) -> Iterator[ModelAnswer]:
    for model in patch.shape.models:
        # On a very thick stack one model may have no answer.
        with suppress(InputError):
            shape = patch.shape
            if wanted_hz and model != sized_by:
                shape = shape.resized(size_for_match(patch, wanted_hz, model))
            yield ModelAnswer(model, wanted_hz or resonance(patch, model), **size_fields(shape))
