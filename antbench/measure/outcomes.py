"""What is learnt from stored records."""

from dataclasses import dataclass

from antbench.analysis.verdict.verdicts import Check
from antbench.measure.record import Attempt, Outcome, Record
from antbench.result import Result


class Attempts(tuple[Attempt, ...], Result):
    """A list of results, oldest first."""


@dataclass(frozen=True, kw_only=True)
class UnitResult(Record):
    """A unit's record and its history, from `show_result`."""

    history: tuple[Attempt, ...]
    """Every attempt at this unit, this one included."""

    @property
    def superseded_by(self) -> Attempt | None:
        """The unit's last attempt, whatever came of it, if that is not this one."""
        later = (each for each in reversed(self.history) if each.attempt > self.attempt)
        return next(later, None)


@dataclass(frozen=True)
class Rejudged:
    serial: str
    attempt: int
    product: str
    recorded_outcome: Outcome
    outcome: Outcome
    reason: str
    checks: tuple[Check, ...]


@dataclass(frozen=True)
class Rejudgement(Result):
    """Stored units judged by other limits, from `rejudge_results`."""

    target: str
    results: tuple[Rejudged, ...]
    passed_before: int
    passed: int
    warnings: tuple[str, ...]
    simulated: bool


@dataclass(frozen=True)
class Synced(Result):
    """What `sync_results` sent to the central database."""

    destination: str
    """Without its password."""
    sent: int
    already_there: int
