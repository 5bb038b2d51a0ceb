"""How much one input file may hold."""

from antbench.errors import InputError

MOST_BYTES = 256 * 1024 * 1024
MOST_POINTS = 1_000_001
MOST_COLUMNS = 2000
LONGEST_ROW = 100_000


def check_size(size_bytes: int, name: str, when: str = "") -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MOST_BYTES >> 20} MB a file{when}. "
            "Export fewer points or fewer traces."
        )


def check_width(count: int, most: int, what: str, name: str) -> None:
    if count > most:
        raise InputError(
            f"{name} has a row of more than the limit of {most:,} {what}. Export fewer traces, "
            "with one row for each point."
        )


def check_points(count: int, name: str) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"{name} holds more than the limit of {MOST_POINTS:,} points. Export fewer points."
        )
