"""Warnings for a design that lies outside what the models were checked for, or cannot work."""

from collections.abc import Iterator
from typing import Protocol

from antbench.design.lines.validity import etching_warnings
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import Prediction
from antbench.design.patch.radiation import LARGEST_BOARD_WAVELENGTHS
from antbench.design.patch.triangle import DEFAULT_MODEL, ResonanceModel, resonance
from antbench.units import SPEED_OF_LIGHT_M_PER_S, format_frequency, format_length

_THICKEST_PER_SIDE = 0.1
_CHECKED_EPS_R = (2.0, 11.5)
_MIN_GROUND_HEIGHTS = 3
_SMA_PIN_REACH_M = 4e-3
_BETTER_MATCH = {
    "proximity": "Try another --overlap, a thicker substrate or --feed probe.",
    "probe": "Try another --offset, a thinner substrate or --feed proximity.",
    "edge": "Try a thinner substrate or --feed probe.",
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


def patch_warnings(patch: Patch, model: ResonanceModel) -> Iterator[str]:
    height_m, eps_r = patch.total_height_m, patch.substrate.eps_r
    if height_m > _THICKEST_PER_SIDE * patch.side_m:
        yield (
            f"The patch is {format_length(height_m)} above ground, {height_m / patch.side_m:.1%} "
            f"of its side. The models hold up to {_THICKEST_PER_SIDE:.0%}, so the frequency may be "
            "off by more than 2 % and the match by much. Use a thinner substrate or --full-wave."
        )
    low, high = _CHECKED_EPS_R
    if not low <= eps_r <= high:
        yield f"εr {eps_r:g} is outside {low:g} to {high:g}, the range of the resonance model."
    apart = resonance(patch, model) / resonance(patch, DEFAULT_MODEL) - 1
    if abs(apart) > 0.01:
        yield (
            f"The {model} model puts this patch {apart:+.1%} from the {DEFAULT_MODEL} model. "
            "The two differ most on thick stacks, where the latter is the more accurate."
        )
    beyond_apex_m = patch.board_m / 2 - 2 * patch.apex_m / 3
    if beyond_apex_m < _MIN_GROUND_HEIGHTS * height_m:
        yield (
            f"The ground ends {format_length(beyond_apex_m, 1)} past the apex, within the fringing "
            "field. That moves the resonance, which the model does not see. Use a larger --board."
        )
    if patch.board_m * resonance(patch) > LARGEST_BOARD_WAVELENGTHS * SPEED_OF_LIGHT_M_PER_S:
        yield (
            f"The board is over {LARGEST_BOARD_WAVELENGTHS:g} wavelengths wide. Pattern and "
            "directivity are for one of that size, and miss the ripple of its surface wave."
        )
    yield from _feed_warnings(patch)


def _feed_warnings(patch: Patch) -> Iterator[str]:
    feed = patch.feed
    widths_m = [w for w in (feed.width_m, feed.transformer_width_m, feed.fork_width_m) if w]
    if widths_m:
        yield from etching_warnings(min(widths_m))
        if max(widths_m) > patch.side_m / 4:
            yield (
                "The feed line is wider than a quarter of the side, so it disturbs the patch more "
                "than the model allows for. Use a thinner substrate or --feed probe."
            )
    if feed.transformer_length_m and patch.margin_m - feed.transformer_length_m < _SMA_PIN_REACH_M:
        yield (
            "The transformer begins so near the board's edge that the connector's pin would lie "
            "on it and change its impedance. Use a larger --board."
        )


def match_warnings(
    patch: Patch, predicted: PredictedMatch, wanted_hz: float | None
) -> Iterator[str]:
    low_hz, high_hz = predicted.f_low_hz, predicted.f_high_hz
    if patch.feed.fork_spacing_m is not None and isinstance(predicted, Prediction):
        yield (
            "The cavity model can overstate a fork's coupling, and its bandwidth by a third. "
            "Use --full-wave or --tune before you order it."
        )
    if predicted.s11_db > -10:
        yield (
            f"The predicted return loss reaches only {min(-predicted.s11_db, 9.9):.1f} dB. "
            + _BETTER_MATCH[patch.feed.kind]
        )
    elif wanted_hz and low_hz and high_hz and not low_hz <= wanted_hz <= high_hz:
        yield (
            f"The match is predicted at {format_frequency(predicted.frequency_hz)}, and its band "
            f"misses {format_frequency(wanted_hz)}. Use --tune, or design for "
            f"{format_frequency(wanted_hz**2 / predicted.frequency_hz)}."
        )
