"""Where a feed may lie, and whether a patch's parts fit together."""

import math

from antbench.design.lines.microstrip import NARROWEST_TRACK_M
from antbench.design.patch.model import Patch
from antbench.errors import InputError
from antbench.units import format_length


def fork_setback(patch: Patch) -> float:
    """From the patch back to the middle of the fork's crossbar, which is clear of the fringing."""
    return patch.total_height_m + patch.feed.size("fork_width_m") / 2


def ground_beyond(patch: Patch) -> float:
    """From the patch to the nearest edge of the board."""
    shape = patch.shape
    reach_m = max(shape.centre_m, shape.extent_m - shape.centre_m, shape.breadth_m / 2)
    return patch.board_m / 2 - reach_m


def feed_range(patch: Patch) -> tuple[float, float]:
    """Between which the size in FEED_SIZES may lie."""
    feed, shape = patch.feed, patch.shape
    if feed.kind == "probe":
        return feed.pin_diameter_m / 2, shape.extent_m - feed.pin_diameter_m
    if feed.kind == "inset":
        return shape.chord(feed.notch_width_m / 2)[0], shape.centre_m
    if feed.kind == "edge":
        width_m = feed.size("transformer_width_m")
        widest_m = min(2 * feed.size("width_m"), shape.breadth_m / 2)
        return min(NARROWEST_TRACK_M, width_m), max(widest_m, width_m)
    if feed.fork_spacing_m is None:
        return 0.0, shape.chord(feed.size("width_m") / 2)[1]
    outer_m = (feed.fork_spacing_m + feed.size("fork_width_m")) / 2
    return shape.chord(feed.fork_spacing_m / 2)[0], shape.chord(outer_m)[1]


def feed_size_on(patch: Patch, size_m: float) -> float:
    """The feed's size on a patch of another size: a position scales, a track's width does not."""
    return patch.feed_size_m * (1.0 if patch.feed.kind == "edge" else size_m / patch.shape.size_m)


def with_feed_in_range(patch: Patch, size_m: float) -> Patch:
    low_m, high_m = feed_range(patch)
    return patch.with_feed_size(min(max(size_m, low_m), high_m))


def check_fit(patch: Patch) -> None:
    """Refuse a patch whose parts do not fit together."""
    feed, shape = patch.feed, patch.shape
    _check_board(patch, patch.board_m - 2 * ground_beyond(patch), "patch")
    if feed.kind == "probe":
        widest_m = min(shape.breadth_m / 3, shape.extent_m / 2)
        _check_range("The probe's diameter", feed.pin_diameter_m, 0, widest_m, "to fit")
        _check_range("The offset", patch.feed_size_m, *feed_range(patch), "to land on the patch")
        return
    if feed.size("width_m") >= shape.breadth_m:
        raise InputError(
            f"The feed line, {format_length(feed.width_m)} wide, is wider than the patch. "
            "Use a thinner substrate or a probe feed."
        )
    if feed.kind == "edge":
        _check_board(patch, 2 * (feed.size("transformer_length_m") + shape.centre_m), "transformer")
        width_m = feed.size("transformer_width_m")
        _check_range("The transformer's width", width_m, 0, 0.99 * shape.breadth_m, "to fit")
    elif feed.kind == "inset":
        reason = "to fit the patch. Use a smaller --inset-gap, a thinner substrate or a probe feed"
        _check_range("The notch's width", feed.notch_width_m, 0, 0.6 * shape.breadth_m, reason)
        _check_range(
            "The inset", patch.feed_size_m, 0.0, shape.centre_m, "to end before the centre"
        )
    else:
        if feed.fork_spacing_m is not None:
            branch_m = feed.size("fork_width_m")
            low_m, high_m = feed.size("width_m") + branch_m, 0.9 * shape.breadth_m - branch_m
            reason = f"to fit the {shape.near}"
            _check_range("The fork's spacing", feed.fork_spacing_m, low_m, high_m, reason)
            _check_board(patch, 2 * (fork_setback(patch) + branch_m + shape.centre_m), "fork")
        _check_range("The overlap", patch.feed_size_m, *feed_range(patch), "to end under the patch")


def _check_board(patch: Patch, needed_m: float, what: str) -> None:
    _check_range("The board", patch.board_m, needed_m, math.inf, f"to hold the {what}")


def _check_range(what: str, value_m: float, low_m: float, high_m: float, reason: str) -> None:
    # A size at its limit is rounded when it is written to a target.
    if not low_m * (1 - 1e-5) <= value_m <= high_m * (1 + 1e-5):
        limit = f"at least {format_length(low_m)}"
        if value_m > high_m:
            limit = f"at most {format_length(high_m)}"
        raise InputError(f"{what} is {format_length(value_m)}, but must be {limit} {reason}.")
