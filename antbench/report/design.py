"""A patch design: what to etch, what to expect of it, and how far to trust that."""

from antbench.design.patch.losses import mode_losses
from antbench.design.patch.resonance import cavity_of
from antbench.design.patch.validity import joint_shift
from antbench.design.results import PatchDesign
from antbench.errors import InputError
from antbench.report import patch_plots
from antbench.report.document import Block, Facts, Note, Report, Section, Table, Tone, VerdictBanner
from antbench.report.drawing import connector_text, drawing
from antbench.units import (
    format_frequency,
    format_impedance,
    format_length,
    format_number,
    format_span,
)

_FIRST_GUESS = {"proximity": "overlap", "probe": "offset", "edge": "transformer", "inset": "inset"}
_STACKS = {
    "glued": "two boards, glued with no air between them",
    "clamped": "two boards, screwed together; their 35 µm of air is designed in",
    "bonded": "one multilayer board",
}
# The cavity model's nulls are as deep as the search for them is long.
_DEEPEST_CREDIBLE_DB = -30


def design_report(result: PatchDesign) -> Report:
    summary: list[Block] = [_geometry(result), _predicted(result)]
    sections = _sections(result)
    if result.full_wave:
        from antbench.report.fullwave import full_wave_facts, full_wave_section

        summary.append(full_wave_facts(result.full_wave))
        sections.insert(0, full_wave_section(result.full_wave, result.trace))
    else:
        summary.append(Note(_how_far_checked(result)))
    sizes = result.patch.shape.description
    headline = f"{sizes[0].upper()}{sizes[1:]} for {format_frequency(result.frequency_hz)}"
    how = "As the target gives it." if result.given else f"By the {result.model} model."
    if result.is_tuned:
        how = "Tuned in full wave."
    if result.tuning_fell_short:
        how = "Tuning did not reach its match; this is the best that it found."
    tone: Tone = "bad" if result.tuning_fell_short else "neutral"
    return Report(
        title=f"{result.patch.shape.adjective.capitalize()} patch, {result.feed.kind} feed",
        verdict=VerdictBanner(headline, tone, " ".join([how, *_other_models(result)])),
        summary=summary,
        sections=sections,
        warnings=result.warnings,
        simulated=result.simulated,
    )


def _how_far_checked(result: PatchDesign) -> str:
    given = result.given
    words = f"A closed-form {_FIRST_GUESS[result.feed.kind]} is a first guess."
    words += " Check it with --full-wave."
    if result.patch.coupling_factor != 1:
        return "The permittivity and the coupling are those measured on an earlier board."
    if not (given and given.solved):
        return words
    carried = (
        f"The target's full-wave result puts the match at {format_frequency(given.frequency_hz)}."
    )
    return carried if given.is_feed_solved else f"{carried}\n{words}"


def _other_models(result: PatchDesign) -> list[str]:
    return [
        f"The {answer.model} model gives "
        + (
            f"{format_frequency(answer.frequency_hz)}."
            if answer.frequency_hz != result.frequency_hz
            else f"{format_length(answer.main_size[1])}."
        )
        for answer in result.models
        if result.is_tuned or result.given or answer.model != result.model
    ]


def _geometry(result: PatchDesign) -> Facts:
    feed, patch, near = result.feed, result.patch, result.patch.shape.near
    layers = ", two layers" if feed.kind == "proximity" else ""
    cavity = cavity_of(patch.shape, patch.stack, result.model)
    rows = [
        ("Substrate", result.substrate.description + layers),
        *([("Stack", _STACKS[feed.stack])] if feed.stack else []),
        ("Board", f"{format_length(result.board_m, 1)} square"),
        *((f"Effective {name}", format_length(size_m)) for name, size_m in cavity.sizes.items()),
    ]
    if feed.kind == "probe":
        rows.append(("Probe", f"{format_length(feed.pin_diameter_m, 2)} across"))
        rows.append(("Offset", f"{format_length(feed.offset_m)} from the {near}"))
    else:
        rows.append(("50 Ω line", f"{format_length(feed.width_m)} wide{layers and ', buried'}"))
    if feed.kind == "proximity":
        rows.append(("Overlap", f"{format_length(feed.overlap_m)} past the {near}"))
    if feed.fork_spacing_m:
        branches = f"two branches {format_length(feed.fork_width_m)} wide"
        rows.append(("Fork", f"{branches}, centres {format_length(feed.fork_spacing_m)} apart"))
    if feed.kind == "edge":
        size = format_length(feed.transformer_width_m), format_length(feed.transformer_length_m)
        rows.append(("Transformer", "{} wide, {} long".format(*size)))
    if feed.kind == "inset":
        size = format_length(feed.inset_m), format_length(feed.inset_gap_m)
        rows.append(("Inset", "{} deep, with a gap of {} on each side".format(*size)))
    rows.append(("Connector", connector_text(patch)))
    higher = (f"{mode.name} {format_frequency(mode.frequency_hz, 4)}" for mode in result.modes[1:])
    return Facts([*rows, ("Higher modes", ", ".join(higher))])


def _predicted(result: PatchDesign) -> Facts:
    expected, spread = result.predicted, result.spread
    depth = f"{expected.s11_db:.1f} dB"
    if expected.s11_db < _DEEPEST_CREDIBLE_DB:
        depth = f"below {_DEEPEST_CREDIBLE_DB} dB"
    band = f"none; {_megahertz(expected.matched_bandwidth_hz)} if it were matched"
    if expected.bandwidth_hz and expected.f_low_hz and expected.f_high_hz:
        edges = format_span(expected.f_low_hz, expected.f_high_hz)
        band = f"{_megahertz(expected.bandwidth_hz)}, {edges}"
    widths = (expected.hpbw_e_plane_deg, expected.hpbw_h_plane_deg)
    match = f"{format_frequency(expected.frequency_hz)}, {format_impedance(expected.impedance_ohm)}"
    shift = f"±{_megahertz(spread.combined_hz)} ({spread.combined_hz / result.frequency_hz:.1%})"
    rows = [
        ("Best match", f"S11 {depth} at {match}"),
        ("10 dB band", band),
        ("Unloaded Q", f"{expected.q:.1f}"),
        ("Efficiency", f"{expected.efficiency:.2f}"),
        ("Directivity", f"{expected.directivity_dbi:.1f} dBi"),
        ("Gain", f"{expected.gain_dbi:.1f} dBi, realized {expected.realized_gain_dbi:.1f} dBi"),
        ("Beamwidth", "E-plane {}, H-plane {}".format(*(format_number(w, "°", 0) for w in widths))),
        ("Tolerances", f"{shift} from laminate and etching{_trim_advice(result)}"),
    ]
    return Facts(rows, "Predicted by the cavity model")


def _trim_advice(result: PatchDesign) -> str:
    half_band_hz = (result.predicted.bandwidth_hz or result.predicted.matched_bandwidth_hz) / 2
    return ": plan to measure and trim" if result.spread.combined_hz > half_band_hz else ""


def _megahertz(hertz: float) -> str:
    return format_frequency(float(f"{hertz:.3g}"))


def _sections(result: PatchDesign) -> list[Section]:
    modes = [(mode.name, format_frequency(mode.frequency_hz)) for mode in result.modes]
    fields = [patch_plots.field_plot(result, mode.m, mode.n) for mode in result.modes[:2]]
    patterns = [patch_plots.pattern_plot(result, plane) for plane in "EH"]
    try:
        sheet: Block = drawing(result)
    except InputError as no_room:
        sheet = Note(str(no_room))
    return [
        Section("Board", [sheet]),
        Section("Match", [patch_plots.s11_plot(result), patch_plots.impedance_plot(result)]),
        Section("Radiation", [*patterns, _losses(result)]),
        Section("Tolerances", [_tolerances(result)]),
        Section("Cavity modes", [*fields, Table(("Mode", "Resonance"), modes)]),
    ]


def _losses(result: PatchDesign) -> Table:
    losses = mode_losses(result.patch, result.model)
    parts = {
        "Space wave": losses.space_wave,
        "Surface wave, radiated at the board's edge": losses.surface_wave,
        "Laminate": losses.dielectric,
        "Copper": losses.conductor,
    }
    rows = [
        (name, f"{part / losses.total:.0%}", f"{1 / part:.0f}" if part else "∞")
        for name, part in parts.items()
    ]
    return Table(("Into", "Share", "Q"), rows, "Where the power that reaches the patch goes")


def _tolerances(result: PatchDesign) -> Table:
    spread = result.spread
    causes = {
        f"εr ±{spread.eps_r_tolerance:g}": spread.from_eps_r_hz,
        f"Each layer ±{format_length(spread.height_tolerance_m)}": spread.from_height_hz,
        f"Each copper edge ±{format_length(spread.etch_tolerance_m)}": spread.from_etch_hz,
        "Root sum of squares": spread.combined_hz,
        "Worst case": spread.worst_case_hz,
    }
    rows = [
        (cause, f"±{_megahertz(shift_hz)}", f"{shift_hz / result.frequency_hz:.2%}")
        for cause, shift_hz in causes.items()
    ]
    if result.feed.stack == "glued":
        shift = joint_shift(result.patch, 1.0)
        moved = f"+{_megahertz(shift * result.frequency_hz)}"
        rows.append(("Not included: air in place of the glue", moved, f"{shift:.2%}"))
    return Table(("Cause", "Moves the resonance by", "Relative"), rows)
