"""How much one input file may hold."""

from antbench.errors import InputError

MAX_BYTES = 256 * 1024 * 1024
MAX_POINTS = 1_000_001
MAX_COLUMNS = 2000
LONGEST_ROW = 100_000


def check_size(size_bytes: int, name: str, when: str = "") -> None:
    if size_bytes > MAX_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_BYTES >> 20} MB a file{when}. "
            "Export fewer points or fewer traces."
        )


def check_width(count: int, most: int, what: str, name: str) -> None:
    if count > most:
        raise InputError(
            f"{name} has a row of more than the limit of {most:,} {what}. Export fewer traces, "
            "with one row for each point."
        )


def check_points(count: int, name: str) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"{name} holds more than the limit of {MAX_POINTS:,} points. Export fewer points."
        )
