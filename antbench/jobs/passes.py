"""Which stored passes still stand, and so may be certified."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from antbench.jobs.results import with_history
from antbench.measure.record import Attempt
from antbench.report.results import some_of
from antbench.store.database import Database
from antbench.store.queries import Selection, find_ids, load_records


@dataclass
class Passes:
    standing: dict[int, Attempt] = field(default_factory=dict)
    """By their key in the database."""
    held: list[Attempt] = field(default_factory=list)
    overturned: list[Attempt] = field(default_factory=list)
    """The unit's last attempt is a later one, which did not pass."""
    void: list[Attempt] = field(default_factory=list)
    """Every pass that is held or overturned, also where the unit has passed again."""

    def notes(self) -> Iterator[str]:
        reasons = {
            "the golden unit failed at its next check": self.held,
            "a later attempt did not pass": self.overturned,
        }
        for reason, attempts in reasons.items():
            if serials := list(dict.fromkeys(each.serial for each in attempts)):
                yield f"No certificate for {some_of(serials)}: {reason}. Test again."


def sort_passes(database: Database, selection: Selection) -> Passes:
    passes, ids = Passes(), find_ids(database, selection)
    for key, record in zip(ids, load_records(database, ids, raw=False), strict=True):
        if record.outcome != "pass":
            continue
        line, later = record.line(), with_history(database, record).superseded_by
        if overturned := later is not None and later.outcome != "pass":
            passes.overturned.append(line)
        elif later is None and record.held:
            passes.held.append(line)
        elif later is None:
            passes.standing[key] = line
        if overturned or record.held:
            passes.void.append(line)
    return passes
