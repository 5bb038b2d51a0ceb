"""A complete patch from a frequency or its sizes, with its feed placed by the cavity model."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from antbench.design.laminates import Substrate
from antbench.design.lines.microstrip import NARROWEST_TRACK_M, line_of_impedance, line_of_width
from antbench.design.patch.constraints import check_fit, feed_range, with_feed_in_range
from antbench.design.patch.impedance import circuit
from antbench.design.patch.model import SMA_PIN_DIAMETER_M, SYSTEM_OHM, Feed, FeedKind, Patch
from antbench.design.patch.predict import best_match, sweep_around
from antbench.design.patch.resonance import (
    ResonanceModel,
    bare_frequency,
    resonant_cavity,
    size_for_frequency,
)
from antbench.design.shapes.shape import TEXTBOOK, Shape
from antbench.design.shapes.triangle import Triangle
from antbench.design.solve import find_minimum
from antbench.errors import InputError
from antbench.units import SPEED_OF_LIGHT_M_PER_S

# In the laminate.
_BOARD_WAVELENGTHS = 1.367
_SMALLEST_BOARD_MM = 30
_CONNECTOR_ROOM_M = 4e-3
_THIN_PIN_DIAMETER_M = 0.5e-3
_GOOD_MATCH = 0.1
_ON_FREQUENCY = 2e-4
_MAX_RESIZINGS = 6


def first_guess(
    substrate: Substrate,
    feed: FeedKind | Feed = "proximity",
    *,
    shape: type[Shape] = Triangle,
    frequency_hz: float | None = None,
    sizes_m: Mapping[str, float] | None = None,
    board_m: float | None = None,
    fork: bool = False,
    model: ResonanceModel = None,
    coupling_factor: float = 1.0,
) -> Patch:
    """What `sizes_m` and a given Feed leave open is filled in.

    The size puts the match on `frequency_hz`, or with the textbook's model the bare resonance.
    """
    given, usual = dict(sizes_m or {}), shape.usual(substrate.eps_r)
    bare = Patch(
        usual, substrate, Feed(feed) if isinstance(feed, str) else feed, 0.0, coupling_factor
    )
    is_sized = usual.size_name in given
    if is_sized:
        outline = usual.scaled(given[usual.size_name]).with_sizes(**given)
    elif frequency_hz is None:
        raise InputError(f"Give the frequency to design for, or the {usual.size_name} to analyse.")
    else:
        outline = resonant_cavity(shape, frequency_hz, substrate.eps_r).with_sizes(**given)
        outline = outline.resized(size_for_frequency(outline, bare.stack, frequency_hz, model))
    bare = replace(bare, shape=outline)
    bare = replace(bare, board_m=board_m or _default_board(bare, model))

    def fed(patch: Patch) -> Patch:
        patch = _with_feed(patch, model, fork)
        if board_m is None and (length_m := patch.feed.transformer_length_m):
            needed_mm = 2e3 * (length_m + _CONNECTOR_ROOM_M + patch.shape.centre_m)
            patch = replace(patch, board_m=max(patch.board_m, 5 * math.ceil(needed_mm / 5) / 1e3))
        check_fit(patch)
        return patch

    tried = [fed(bare)]
    if is_sized or frequency_hz is None or model == TEXTBOOK:
        return tried[0]
    # A size that no longer fits ends the search, and the nearest so far stands.
    with suppress(InputError):
        for _ in range(_MAX_RESIZINGS):
            ratio = best_match(tried[-1], model)[0] / frequency_hz
            if abs(ratio - 1) < _ON_FREQUENCY:
                break
            size_m = size_to_shift(tried[-1], ratio, model)
            # The feed settles in the first rounds. Placing it anew each time could make it jump.
            moved = fed(bare.resized(size_m)) if len(tried) < 3 else tried[-1].resized(size_m)
            check_fit(moved)
            tried.append(moved)
    return min(tried, key=lambda patch: abs(best_match(patch, model)[0] - frequency_hz))


def size_to_shift(patch: Patch, ratio: float, model: ResonanceModel = None) -> float:
    """The size for a patch that now matches at `ratio` times the frequency it should."""
    wanted_hz = bare_frequency(patch.shape, patch.stack, model) / ratio
    return size_for_frequency(patch.shape, patch.stack, wanted_hz, model)


def size_for_match(patch: Patch, frequency_hz: float, model: ResonanceModel) -> float:
    """About the size that `first_guess` would give this patch by another model."""
    size_m = size_for_frequency(patch.shape, patch.stack, frequency_hz, model)
    if model == TEXTBOOK:
        return size_m
    bare = with_feed_in_range(patch.resized(size_m), patch.feed_size_m)
    return size_to_shift(bare, best_match(bare, model)[0] / frequency_hz, model)


def _default_board(patch: Patch, model: ResonanceModel) -> float:
    """About twice the patch, in steps of 5 mm: 80 mm at 2.44 GHz on FR-4."""
    frequency_hz = bare_frequency(patch.shape, patch.stack, model)
    wavelength_m = SPEED_OF_LIGHT_M_PER_S / (frequency_hz * math.sqrt(patch.stack.eps_r))
    wanted_mm = 1e3 * max(_BOARD_WAVELENGTHS * wavelength_m, 1.6 * patch.shape.breadth_m)
    return max(5 * round(wanted_mm / 5), _SMALLEST_BOARD_MM) / 1e3


def _with_feed(patch: Patch, model: ResonanceModel, fork: bool) -> Patch:
    if patch.feed.kind == "proximity":
        return _proximity(patch, model, fork)
    return {"probe": _probe, "edge": _edge, "inset": _inset}[patch.feed.kind](patch, model)


def _filled(patch: Patch, **defaults_m: float) -> Patch:
    missing = {name: size for name, size in defaults_m.items() if getattr(patch.feed, name) is None}
    return patch.with_feed(**missing)


def _matched(patch: Patch, model: ResonanceModel, low_m: float, high_m: float) -> Patch:
    check_fit(patch.with_feed_size(low_m))

    def mismatch(size_m: float) -> float:
        return best_match(patch.with_feed_size(size_m), model)[1]

    return patch.with_feed_size(find_minimum(mismatch, low_m, high_m))


def _proximity(patch: Patch, model: ResonanceModel, fork: bool) -> Patch:
    substrate, cover_m = patch.substrate, patch.substrate.height_m
    patch = replace(patch, feed=replace(patch.feed, stack=patch.feed.stack or "glued"))
    patch = _filled(patch, width_m=line_of_impedance(SYSTEM_OHM, substrate, cover_m).width_m)
    if fork or patch.feed.fork_spacing_m is not None:
        branch_m = NARROWEST_TRACK_M
        if line_of_width(branch_m, substrate, cover_m).z0_ohm > 2 * SYSTEM_OHM:
            branch_m = line_of_impedance(2 * SYSTEM_OHM, substrate, cover_m).width_m
        patch = _filled(patch, fork_width_m=branch_m, fork_spacing_m=patch.shape.breadth_m / 2)
    if patch.feed.overlap_m is not None:
        return patch
    return _matched(patch, model, *feed_range(patch))


def _probe(patch: Patch, model: ResonanceModel) -> Patch:
    shape = patch.shape
    is_roomy = shape.extent_m > 4 * math.sqrt(3) * SMA_PIN_DIAMETER_M
    patch = _filled(
        patch, probe_diameter_m=SMA_PIN_DIAMETER_M if is_roomy else _THIN_PIN_DIAMETER_M
    )
    if patch.feed.offset_m is not None:
        return patch
    near = _matched(patch, model, min(patch.feed.pin_diameter_m, shape.centre_m), shape.centre_m)
    if best_match(near, model)[1] < _GOOD_MATCH or math.isclose(shape.extent_m, 2 * shape.centre_m):
        return near
    # A thin, lossy triangle stays below 50 Ω at the base. The field at its apex is stronger.
    far = _matched(patch, model, shape.centre_m, feed_range(patch)[1])
    return min(near, far, key=lambda candidate: best_match(candidate, model)[1])


def _inset(patch: Patch, model: ResonanceModel) -> Patch:
    patch = _filled(patch, width_m=line_of_impedance(SYSTEM_OHM, patch.substrate).width_m)
    # Fringing bridges a narrower gap, and then no depth matches a patch of high Q.
    least_m = max(0.6 * patch.substrate.height_m, NARROWEST_TRACK_M)
    patch = _filled(patch, inset_gap_m=max(patch.feed.size("width_m") / 3, least_m))
    if patch.feed.inset_m is not None:
        return patch
    return _matched(patch, model, *feed_range(patch))


def _edge(patch: Patch, model: ResonanceModel) -> Patch:
    """The transformer is √(50 R), with R where the patch's impedance is nearest to real."""
    substrate, frequency = patch.substrate, sweep_around(patch, model)
    line = line_of_impedance(SYSTEM_OHM, substrate)
    trial = patch = _filled(patch, width_m=line.width_m)
    section, length_m = line, 0.0
    # The section's width changes the patch's reactance a little, hence the repeats.
    for _ in range(3):
        trial = trial.with_feed(transformer_width_m=section.width_m, transformer_length_m=length_m)
        admittance = 1 / circuit(trial, frequency, model).patch_ohm
        best = int(np.argmin(np.abs(admittance.imag) + 0.1 * admittance.real))
        resistance_ohm = 1 / float(admittance.real[best])
        narrowest = line_of_width(NARROWEST_TRACK_M, substrate)
        wanted_ohm = min((SYSTEM_OHM * resistance_ohm) ** 0.5, narrowest.z0_ohm)
        section = line_of_impedance(wanted_ohm, substrate)
        length_m = section.wavelength(float(frequency[best])) / 4
    return _filled(patch, transformer_width_m=section.width_m, transformer_length_m=length_m)
