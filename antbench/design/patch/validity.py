"""Warnings for a design that lies outside what the models were checked for, or cannot work."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

from antbench.design.constants import ETA0_OHM, wavenumber
from antbench.design.lines.microstrip import NARROWEST_TRACK_M
from antbench.design.lines.validity import etching_warnings
from antbench.design.patch.constraints import ground_beyond
from antbench.design.patch.model import COPPER_THICKNESS_M, SMA_PIN_DIAMETER_M, Patch
from antbench.design.patch.radiation import LARGEST_BOARD_WAVELENGTHS
from antbench.design.patch.resonance import (
    ResonanceModel,
    bare_frequency,
    cavity_of,
    mode_frequency,
    resonance,
)
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

_CHECKED_EPS_R = (2.0, 11.5)
_MIN_GROUND_HEIGHTS = 3
_SMA_PIN_REACH_M = 4e-3
_MIN_BREADTH_PER_EXTENT = 0.5
_MIN_MODE_SPACING = 0.08
_MAX_PROBE_OHM = 40.0
_MAX_NOTCH_PER_BREADTH = 0.42
_GLUE_EPS_R, _NOTABLE_GLUE_SHIFT = 3.5, 0.003
_BETTER_MATCH = {
    "proximity": "Try another --overlap, a thicker substrate or --feed probe.",
    "probe": "Try another --offset, a thinner substrate or --feed proximity.",
    "edge": "Try --feed inset or --feed probe.",
    "inset": "Try another --inset, or --feed edge.",
}


class PredictedMatch(Protocol):
    """What the cavity model and the full-wave check both give."""

    @property
    def frequency_hz(self) -> float: ...
    @property
    def s11_db(self) -> float: ...
    @property
    def f_low_hz(self) -> float | None: ...
    @property
    def f_high_hz(self) -> float | None: ...


def _thickest(patch: Patch) -> float:
    wavelength_m = SPEED_OF_LIGHT_M_PER_S / bare_frequency(patch.shape, patch.stack)
    return patch.shape.thickest_m(wavelength_m)


def _line_share(patch: Patch) -> float:
    """The widest track, over the most that the models allow for."""
    feed = patch.feed
    widths_m = (feed.width_m, feed.transformer_width_m, feed.fork_width_m)
    return 4 * max(width_m or 0.0 for width_m in widths_m) / patch.shape.breadth_m


def _notch_share(patch: Patch) -> float:
    """An inset's notch, over the widest that the model was fitted to."""
    if patch.feed.kind != "inset":
        return 0.0
    return patch.feed.notch_width_m / (_MAX_NOTCH_PER_BREADTH * patch.shape.breadth_m)


def _models_apart(patch: Patch, model: ResonanceModel) -> float:
    return resonance(patch, model) / resonance(patch) - 1


def closed_form_error(patch: Patch, model: ResonanceModel = None) -> float:
    """The share by which the predicted S11 minimum may be wrong. It grows outside the range."""
    eps_r, (low, high) = patch.substrate.eps_r, _CHECKED_EPS_R
    ground_m = max(ground_beyond(patch), patch.total_height_m)
    excesses = (
        (patch.total_height_m / _thickest(patch)) ** 1.5,
        max(_line_share(patch), _notch_share(patch) ** 2),
        math.sqrt(_MIN_GROUND_HEIGHTS * patch.total_height_m / ground_m),
        math.sqrt(max(low / eps_r, eps_r / high)),
        probe_reactance(patch) / _MAX_PROBE_OHM,
    )
    outside = math.hypot(*(max(excess - 1, 0.0) for excess in excesses))
    return patch.shape.frequency_error * (1 + outside) + abs(_models_apart(patch, model))


def probe_reactance(patch: Patch) -> float:
    """Of a pin of radius a between endless plates: η0 k0 h/2π · (ln(2/ka) - 0.577)."""
    if patch.feed.kind != "probe":
        return 0.0
    k0 = wavenumber(resonance(patch))
    thinness = 4 / (k0 * math.sqrt(patch.substrate.eps_r) * patch.feed.pin_diameter_m)
    return ETA0_OHM * k0 * patch.total_height_m / (2 * math.pi) * (math.log(thinness) - 0.577)


def patch_warnings(patch: Patch, model: ResonanceModel) -> Iterator[str]:
    shape, height_m, eps_r = patch.shape, patch.total_height_m, patch.substrate.eps_r
    if height_m > _thickest(patch):
        wavelengths = height_m * resonance(patch) / SPEED_OF_LIGHT_M_PER_S
        yield (
            f"The patch is {format_length(height_m)} above ground, which is {wavelengths:.3f} "
            f"wavelengths and {height_m / shape.size_m:.1%} of its {shape.size_name}. The models "
            f"hold up to {format_length(_thickest(patch), 2)} here, so the frequency may be off by "
            f"{closed_form_error(patch):.0%} and the match by much. Use a thinner substrate or "
            "--full-wave."
        )
    low, high = _CHECKED_EPS_R
    if not low <= eps_r <= high:
        yield f"εr {eps_r:g} is outside {low:g} to {high:g}, the range of the resonance model."
    if abs(apart := _models_apart(patch, model)) > 0.01:
        yield (
            f"The {model} model puts this patch {apart:+.1%} from the {shape.models[0]} model. "
            "The two differ most on thick stacks, where the latter is the more accurate."
        )
    if ground_beyond(patch) < _MIN_GROUND_HEIGHTS * height_m:
        yield (
            f"The ground ends {format_length(ground_beyond(patch), 1)} past the patch, within the "
            "fringing field. That moves the resonance, which the model does not see. Use a larger "
            "--board."
        )
    if patch.board_m * resonance(patch) > LARGEST_BOARD_WAVELENGTHS * SPEED_OF_LIGHT_M_PER_S:
        yield (
            f"The board is over {LARGEST_BOARD_WAVELENGTHS:g} wavelengths wide. Pattern and "
            "directivity are for one of that size, and miss the ripple of its surface wave."
        )
    yield from _proportion_warnings(patch)
    yield from _feed_warnings(patch)


def _proportion_warnings(patch: Patch) -> Iterator[str]:
    shape, stack = patch.shape, patch.stack
    if shape.breadth_m < _MIN_BREADTH_PER_EXTENT * shape.extent_m:
        yield (
            f"The patch is only {format_length(shape.breadth_m)} wide, so it radiates poorly. "
            "The width is that of the patch, not of its feed line."
        )
    cavity = cavity_of(shape, stack)
    working_hz, next_hz = (mode_frequency(cavity, stack.eps_r, m) for m in shape.lowest_modes[:2])
    if next_hz < working_hz * (1 + _MIN_MODE_SPACING):
        yield (
            f"The patch is so wide that a mode across it resonates at {format_frequency(next_hz)}, "
            "which spoils the match and the pattern. Use a smaller --width."
        )


def _feed_warnings(patch: Patch) -> Iterator[str]:
    feed = patch.feed
    tracks = (feed.width_m, feed.transformer_width_m, feed.fork_width_m)
    if widths_m := list(filter(None, tracks)):
        yield from etching_warnings(min(widths_m))
    if feed.inset_gap_m and feed.inset_gap_m < NARROWEST_TRACK_M:
        yield f"A gap of {format_length(feed.inset_gap_m)} is hard to etch. Raise --inset-gap."
    if _line_share(patch) > 1:
        yield (
            "The feed line is wider than a quarter of the patch, so it disturbs the patch more "
            "than the model allows for. Use a thinner substrate or --feed probe."
        )
    elif _notch_share(patch) > 1:
        yield (
            f"The notch is {format_length(feed.notch_width_m, 1)} wide, which is more of the patch "
            "than the model allows for. Use a smaller --inset-gap or --full-wave."
        )
    if feed.transformer_length_m and patch.margin_m - feed.transformer_length_m < _SMA_PIN_REACH_M:
        yield (
            "The transformer begins so near the board's edge that the connector's pin would lie "
            "on it and change its impedance. Use a larger --board."
        )
    if probe_reactance(patch) > _MAX_PROBE_OHM:
        yield (
            f"A probe does not suit this frequency and height: its reactance is "
            f"{probe_reactance(patch):.0f} Ω, so the match depends on the pin and its solder as "
            "much as on the patch. Use a thinner substrate."
        )
    if feed.kind == "probe" and 6 * feed.pin_diameter_m > patch.shape.extent_m:
        kind = "An SMA" if feed.pin_diameter_m == SMA_PIN_DIAMETER_M else "The connector"
        yield (
            f"{kind}'s opening in the ground is over half as large as the patch, which no model "
            "here includes. Use a smaller --probe-diameter, or a feed line."
        )
    if (
        feed.stack == "glued"
        and abs(shift := joint_shift(patch, _GLUE_EPS_R)) > _NOTABLE_GLUE_SHIFT
    ):
        yield (
            f"Epoxy (εr {_GLUE_EPS_R:g}) differs enough from this laminate to move the resonance "
            f"by {shift:+.1%}, which is left out. Use --stack clamped, whose gap is designed in."
        )


def joint_shift(patch: Patch, eps_r: float) -> float:
    """How far the resonance moves if this fills the gap that the feed line holds open."""
    closed = replace(patch, feed=replace(patch.feed, stack=None)).stack
    apart = closed.with_gap(COPPER_THICKNESS_M, eps_r)
    return bare_frequency(patch.shape, apart) / bare_frequency(patch.shape, closed) - 1


def match_warnings(
    patch: Patch, predicted: PredictedMatch, wanted_hz: float | None
) -> Iterator[str]:
    low_hz, high_hz = predicted.f_low_hz, predicted.f_high_hz
    if predicted.s11_db > -10:
        yield (
            f"The predicted return loss reaches only {min(-predicted.s11_db, 9.9):.1f} dB. "
            + _BETTER_MATCH[patch.feed.kind]
        )
    elif wanted_hz and low_hz and high_hz and not low_hz <= wanted_hz <= high_hz:
        yield (
            f"The match is predicted at {format_frequency(predicted.frequency_hz)}, and its band "
            f"misses {format_frequency(wanted_hz)}. Use --tune to move it there."
        )
