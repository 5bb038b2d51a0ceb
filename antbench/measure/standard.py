"""Whether it was the standard antenna that was read as the standard.

Gain by comparison cannot tell: a unit that is read in the standard's place gets its gain.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from antbench.analysis.gain.readings import Reading
from antbench.errors import StationError
from antbench.measure.gain import Reference
from antbench.units import format_frequency

DEFAULT_TOLERANCE_DB = 1.0
_CONFIRMED_WITHIN_DB = 0.3
_ALIKE_DB = 0.1
_SET_THE_LEVEL = ("level_dbm", "power_dbm")
_CURE = (
    "Mount the standard antenna and read it again. If it was mounted and the range is in order, "
    "accept its reading with --new-baseline."
)


class LineStopped(StationError):
    """No unit may be tested until someone has looked at the station."""


class StandardDoubted(LineStopped):
    """Something else may have been read as the standard antenna."""

    def __init__(self, finding: str) -> None:
        super().__init__(f"{finding} {_CURE}")


class StandardRose(StandardDoubted):
    """It reads higher than before, so the gains that came from its last reading may be too high."""


@dataclass
class Standard:
    reference: Reference
    read_at: datetime
    confirmed: bool
    """It agrees with its own history, or someone vouched for it."""
    in_use: bool = False
    """A unit has been read since, so the standard has left the fixture."""


def link_state(reading: Reading) -> tuple[object, ...]:
    """Two readings compare only if this is equal."""
    origin = reading.origin
    kept = {
        key: value
        for key, value in origin.settings.items()
        if key in _SET_THE_LEVEL or key.startswith("calibrat")
    }
    return origin.instrument, origin.correction, reading.unit, kept


def reads_alike(standard: Reading, other: Reading) -> bool:
    if not _comparable(standard, other):
        return False
    scatter_db = standard.level_db.std(axis=0, ddof=1) if len(standard.level_db) > 1 else 0.0
    return bool(np.all(np.abs(_change_db(standard, other)) <= _ALIKE_DB + 3 * scatter_db))


def check_standard(
    reading: Reading,
    history: Reading | None,
    last_unit: tuple[str, Reading] | None,
    tolerance_db: float,
) -> bool:
    """Raises StandardDoubted, or returns whether its history confirms it."""
    change_db, is_like_unit = None, last_unit is not None and reads_alike(reading, last_unit[1])
    if history and _comparable(reading, history) and link_state(reading) == link_state(history):
        changes_db = _change_db(reading, history)
        worst = int(np.abs(changes_db).argmax())
        change_db = abs(float(changes_db[worst]))
        if change_db > tolerance_db:
            has_risen = changes_db.max() > tolerance_db and not is_like_unit
            raise (StandardRose if has_risen else StandardDoubted)(
                f"The standard antenna reads {changes_db[worst]:+.1f} dB from its last reading at "
                f"{format_frequency(reading.frequency_hz[worst])}, and the plan allows "
                f"{tolerance_db:g} dB."
            )
    confirmed = change_db is not None and change_db <= _CONFIRMED_WITHIN_DB
    if last_unit and is_like_unit and not confirmed:
        raise StandardDoubted(f"The standard antenna reads just as the unit {last_unit[0]} did.")
    return confirmed


def _comparable(first: Reading, second: Reading) -> bool:
    return first.unit == second.unit and np.array_equal(first.frequency_hz, second.frequency_hz)


def _change_db(now: Reading, before: Reading) -> np.typing.NDArray[np.float64]:
    return np.asarray(now.level_db.mean(axis=0) - before.level_db.mean(axis=0))
