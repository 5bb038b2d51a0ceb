"""What a self-test is asked to do, and what it finds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from antbench.errors import AntbenchError, Cancelled
from antbench.instruments.links.transport import LinkError
from antbench.instruments.roles import Role
from antbench.result import Result

Standard = Literal["open", "short", "load", "through"]
Outcome = Literal["held", "failed", "untested"]
USUAL_HZ = 300e6
"""Within the range of every model that has a driver, a tinySA's low input included."""


@dataclass(frozen=True)
class Options:
    standards: tuple[Standard, ...] = ()
    cabled: bool = False
    move: bool = False
    frequency_hz: float | None = None
    level_dbm: float | None = None

    def level_or(self, usual_dbm: float, *ceilings_dbm: float | None) -> float:
        """The level asked for, else the lowest of the usual one and the bench file's own."""
        lowest_dbm = min(each for each in (usual_dbm, *ceilings_dbm) if each is not None)
        return lowest_dbm if self.level_dbm is None else self.level_dbm


@dataclass(frozen=True)
class Finding:
    name: str
    outcome: Outcome
    detail: str


@dataclass(frozen=True)
class InstrumentSelfTest:
    role: Role
    ok: bool
    driver: str | None
    identity: str | None
    """Without its serial number."""
    checks: tuple[Finding, ...]


@dataclass(frozen=True)
class SelfTest(Result):
    """What held when the drivers were tried on their instruments."""

    ok: bool
    """No check failed. Some may be untested."""
    instruments: tuple[InstrumentSelfTest, ...]
    recording: str | None
    warnings: tuple[str, ...]
    simulated: bool


class Failed(Exception):
    """The instrument answered, but not as its role demands."""


class Untested(Exception):
    """This model, or this set-up, cannot show it."""


def require(holds: object, seen: str, advice: str = "") -> str:
    """Returns what was seen, as the detail of a check that held."""
    if not holds:
        raise Failed(f"{seen}. {advice}" if advice else seen)
    return seen


class Checklist:
    def __init__(self) -> None:
        self.findings: list[Finding] = []
        self._is_silent = False

    @property
    def ok(self) -> bool:
        return all(each.outcome != "failed" for each in self.findings)

    def check(self, name: str, trial: Callable[[], str], *, always: bool = False) -> bool:
        """Once the link has failed, each trial would cost another timeout. Only those that make
        the instrument safe are `always` run."""
        outcome: Outcome
        try:
            if self._is_silent and not always:
                raise Untested("the link had failed")
            outcome, detail = "held", trial()
        except Cancelled:
            raise
        except Untested as reason:
            outcome, detail = "untested", str(reason)
        except (Failed, AntbenchError) as error:
            self._is_silent |= isinstance(error, LinkError)
            outcome, detail = "failed", str(error)
        except Exception as error:
            # A reply that no driver expected is what this test is there to find.
            outcome, detail = "failed", f"the driver broke ({type(error).__name__}: {error})"
        self.findings.append(Finding(name, outcome, detail))
        return outcome == "held"

    def skip(self, name: str, reason: str) -> None:
        self.findings.append(Finding(name, "untested", reason))
