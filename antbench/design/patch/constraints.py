"""Where a feed may lie, and whether a patch's parts fit together."""

import math

from antbench.design.patch.model import Patch
from antbench.errors import InputError
from antbench.units import format_length


def fork_setback(patch: Patch) -> float:
    """From the base back to the middle of the fork's crossbar, which is clear of the fringing."""
    return patch.total_height_m + patch.feed.size("fork_width_m") / 2


def longest_overlap(patch: Patch) -> float:
    """The overlap at which the outer corner of the line's end reaches the patch's slanted edge."""
    feed = patch.feed
    span_m = (
        feed.size("width_m")
        if feed.fork_spacing_m is None
        else feed.fork_spacing_m + feed.size("fork_width_m")
    )
    return (patch.side_m - span_m) * math.sqrt(3) / 2


def offset_range(patch: Patch) -> tuple[float, float]:
    """The offsets between which the whole probe lies on the patch."""
    return patch.feed.pin_diameter_m / 2, patch.apex_m - patch.feed.pin_diameter_m


def check_fit(patch: Patch) -> None:
    """Refuse a patch whose parts do not fit together."""
    feed = patch.feed
    _check_range("The board", patch.board_m, 4 * patch.apex_m / 3, math.inf, "to hold the patch")
    if feed.kind == "probe":
        _check_range("The probe's diameter", feed.pin_diameter_m, 0, patch.side_m / 3, "to fit")
        low_m, high_m = offset_range(patch)
        _check_range("The offset", feed.size("offset_m"), low_m, high_m, "to land on the patch")
        return
    if feed.size("width_m") >= patch.side_m:
        raise InputError(
            f"The feed line, {format_length(feed.width_m)} wide, is wider than the patch. "
            "Use a thinner substrate or a probe feed."
        )
    if feed.kind == "edge":
        needed_m = 2 * (feed.size("transformer_length_m") + patch.apex_m / 3)
        _check_range("The board", patch.board_m, needed_m, math.inf, "to hold the transformer")
        return
    if feed.fork_spacing_m is not None:
        branch_m = feed.size("fork_width_m")
        low_m, high_m = feed.size("width_m") + branch_m, 0.9 * patch.side_m - branch_m
        _check_range("The fork's spacing", feed.fork_spacing_m, low_m, high_m, "to fit the base")
        needed_m = 2 * (fork_setback(patch) + branch_m + patch.apex_m / 3)
        _check_range("The board", patch.board_m, needed_m, math.inf, "to hold the fork")
    reason = "to end under the patch"
    _check_range("The overlap", feed.size("overlap_m"), 0.0, longest_overlap(patch), reason)


def _check_range(what: str, value_m: float, low_m: float, high_m: float, reason: str) -> None:
    if not low_m <= value_m <= high_m:
        limit = f"at least {format_length(low_m)}"
        if value_m > high_m:
            limit = f"at most {format_length(high_m)}"
        raise InputError(f"{what} is {format_length(value_m)}, but must be {limit} {reason}.")
