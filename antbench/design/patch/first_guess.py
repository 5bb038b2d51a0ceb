"""A complete patch from a frequency or a side, with its feed placed by the cavity model."""

from dataclasses import replace

import numpy as np

from antbench.design.laminates import Substrate
from antbench.design.lines.microstrip import NARROWEST_TRACK_M, line_of_impedance, line_of_width
from antbench.design.patch.constraints import check_fit, longest_overlap, offset_range
from antbench.design.patch.impedance import circuit
from antbench.design.patch.model import SMA_PIN_DIAMETER_M, SYSTEM_OHM, Feed, FeedKind, Patch
from antbench.design.patch.predict import best_match, sweep_around
from antbench.design.patch.triangle import (
    DEFAULT_MODEL,
    ResonanceModel,
    resonance,
    resonant_effective_side,
    side_from_frequency,
)
from antbench.design.solve import find_minimum
from antbench.errors import InputError

_BOARD_PER_EFFECTIVE_SIDE = 2.05
_SMALLEST_BOARD_MM = 30
_THIN_PIN_DIAMETER_M = 0.5e-3
_GOOD_MATCH = 0.1


def default_board(frequency_hz: float, eps_r: float) -> float:
    """About twice the patch, in steps of 5 mm: 80 mm at 2.44 GHz on FR-4."""
    wanted_mm = 1e3 * _BOARD_PER_EFFECTIVE_SIDE * resonant_effective_side(frequency_hz, eps_r)
    return max(5 * round(wanted_mm / 5), _SMALLEST_BOARD_MM) / 1e3


def first_guess(
    substrate: Substrate,
    feed: FeedKind | Feed = "proximity",
    *,
    frequency_hz: float | None = None,
    side_m: float | None = None,
    board_m: float | None = None,
    fork: bool = False,
    model: ResonanceModel = DEFAULT_MODEL,
) -> Patch:
    """The side puts TM10 at `frequency_hz`. What a given Feed leaves open is filled in."""
    patch = Patch(0.0, substrate, Feed(feed) if isinstance(feed, str) else feed, 0.0)
    if side_m is None:
        if frequency_hz is None:
            raise InputError("Give the frequency to design for, or the side to analyse.")
        side_m = side_from_frequency(frequency_hz, substrate.eps_r, patch.total_height_m, model)
    patch = replace(patch, side_m=side_m)
    if board_m is None:
        board_m = default_board(resonance(patch, model), substrate.eps_r)
    patch = replace(patch, board_m=board_m)
    if patch.feed.kind == "proximity":
        patch = _proximity(patch, model, fork)
    elif patch.feed.kind == "probe":
        patch = _probe(patch, model)
    else:
        patch = _edge(patch, model)
    check_fit(patch)
    return patch


def with_feed(patch: Patch, **sizes_m: float) -> Patch:
    """The patch with some of its feed's dimensions changed."""
    return replace(patch, feed=replace(patch.feed, **sizes_m))  # type: ignore[arg-type]


def _filled(patch: Patch, **defaults_m: float) -> Patch:
    missing = {name: size for name, size in defaults_m.items() if getattr(patch.feed, name) is None}
    return with_feed(patch, **missing)


def _matched(patch: Patch, model: ResonanceModel, name: str, low_m: float, high_m: float) -> Patch:
    check_fit(with_feed(patch, **{name: low_m}))

    def mismatch(size_m: float) -> float:
        return best_match(with_feed(patch, **{name: size_m}), model)[1]

    return with_feed(patch, **{name: find_minimum(mismatch, low_m, high_m)})


def _proximity(patch: Patch, model: ResonanceModel, fork: bool) -> Patch:
    substrate, cover_m = patch.substrate, patch.substrate.height_m
    patch = _filled(patch, width_m=line_of_impedance(SYSTEM_OHM, substrate, cover_m).width_m)
    if fork or patch.feed.fork_spacing_m is not None:
        branch_m = NARROWEST_TRACK_M
        if line_of_width(branch_m, substrate, cover_m).z0_ohm > 2 * SYSTEM_OHM:
            branch_m = line_of_impedance(2 * SYSTEM_OHM, substrate, cover_m).width_m
        patch = _filled(patch, fork_width_m=branch_m, fork_spacing_m=patch.side_m / 2)
    if patch.feed.overlap_m is not None:
        return patch
    return _matched(patch, model, "overlap_m", 0.0, longest_overlap(patch))


def _probe(patch: Patch, model: ResonanceModel) -> Patch:
    is_roomy = patch.side_m > 8 * SMA_PIN_DIAMETER_M
    patch = _filled(
        patch, probe_diameter_m=SMA_PIN_DIAMETER_M if is_roomy else _THIN_PIN_DIAMETER_M
    )
    if patch.feed.offset_m is not None:
        return patch
    (_, farthest_m), centroid_m = offset_range(patch), patch.apex_m / 3
    nearest_m = min(patch.feed.pin_diameter_m, centroid_m)
    near_base = _matched(patch, model, "offset_m", nearest_m, centroid_m)
    if best_match(near_base, model)[1] < _GOOD_MATCH:
        return near_base
    # A thin, lossy patch stays below 50 Ω at the base. The field at the apex is three times that.
    near_apex = _matched(patch, model, "offset_m", centroid_m, farthest_m)
    return min(near_base, near_apex, key=lambda candidate: best_match(candidate, model)[1])


def _edge(patch: Patch, model: ResonanceModel) -> Patch:
    """The transformer is √(50 R), with R where the patch's impedance is nearest to real."""
    substrate, frequency = patch.substrate, sweep_around(patch, model)
    line = line_of_impedance(SYSTEM_OHM, substrate)
    trial = patch = _filled(patch, width_m=line.width_m)
    section, length_m = line, 0.0
    # The section's width changes the patch's reactance a little, hence the repeats.
    for _ in range(3):
        trial = with_feed(trial, transformer_width_m=section.width_m, transformer_length_m=length_m)
        admittance = 1 / circuit(trial, frequency, model).patch_ohm
        best = int(np.argmin(np.abs(admittance.imag) + 0.1 * admittance.real))
        resistance_ohm = 1 / float(admittance.real[best])
        narrowest = line_of_width(NARROWEST_TRACK_M, substrate)
        wanted_ohm = min((SYSTEM_OHM * resistance_ohm) ** 0.5, narrowest.z0_ohm)
        section = line_of_impedance(wanted_ohm, substrate)
        length_m = section.wavelength(float(frequency[best])) / 4
    return _filled(patch, transformer_width_m=section.width_m, transformer_length_m=length_m)
