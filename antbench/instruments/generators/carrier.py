"""The checks that every generator makes on its carrier."""

import contextlib
import math
from collections.abc import Iterator

from antbench.errors import InputError, InstrumentError
from antbench.interaction import Operator
from antbench.units import format_frequency

STILL_ON = "RF IS STILL ON: its output does not switch off"
_FREQUENCY_TOLERANCE = 1e-6
_LEVEL_TOLERANCE_DB = 0.06


def check_level(level_dbm: float, max_level_dbm: float) -> None:
    if not -math.inf < level_dbm <= max_level_dbm:
        raise InputError(
            f"A level of {level_dbm:g} dBm is above this bench's maximum of {max_level_dbm:g} dBm. "
            "Lower it, or raise max_level under [instruments] in the bench file."
        )


def check_carrier(label: str, wanted: tuple[float, float], read_back: tuple[float, float]) -> None:
    """Generators clamp a value that they cannot reach, often without an error."""
    if not (
        math.isclose(wanted[0], read_back[0], rel_tol=_FREQUENCY_TOLERANCE)
        and abs(wanted[1] - read_back[1]) <= _LEVEL_TOLERANCE_DB
    ):
        asked, got = (
            f"{format_frequency(hz, 9)} at {dbm:g} dBm" for hz, dbm in (wanted, read_back)
        )
        raise InstrumentError(f"{label} was set to {asked} but reads back {got}: check its range.")


@contextlib.contextmanager
def putting_back(operator: Operator) -> Iterator[None]:
    """For what follows a confirmed RF off, whose failure must not cast doubt on that."""
    try:
        yield
    except InstrumentError as error:
        operator.warn(f"The generator is off, but its settings could not be put back. {error}")
