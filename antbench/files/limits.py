"""How much one input file may hold."""

from antbench.errors import InputError

MOST_BYTES = 256 * 1024 * 1024
MOST_POINTS = 1_000_001


def check_size(size_bytes: int, name: str, when: str = "") -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MOST_BYTES >> 20} MB a file{when}. "
            "Export fewer points or fewer traces."
        )


def check_points(count: int, name: str) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"{name} holds more than the limit of {MOST_POINTS:,} points. Export fewer points."
        )
