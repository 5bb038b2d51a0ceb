"""Which stored passes still stand, and so may be certified."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from antbench.jobs.results import with_history
from antbench.measure.record import ANTENNA_CHECK, FAILING, Attempt, Record
from antbench.report.results import some_of
from antbench.store.database import Database
from antbench.store.queries import Selection, find_attempts, find_ids, load_records


@dataclass
class Passes:
    standing: dict[int, Attempt] = field(default_factory=dict)
    """By their key in the database."""
    held: list[Attempt] = field(default_factory=list)
    overturned: list[Attempt] = field(default_factory=list)
    """The unit's last attempt is a later one, which did not pass."""
    retested: list[Attempt] = field(default_factory=list)
    """The unit's last attempt is a later pass, which was not selected."""
    unchanged: list[Attempt] = field(default_factory=list)
    """They stand, though another antenna may have been measured."""
    eased: list[Attempt] = field(default_factory=list)
    """They stand, though the check that the unit failed before was left out or had other limits."""
    failed_in_other_case: list[Attempt] = field(default_factory=list)
    """Later attempts that did not pass, under a standing serial as Caps Lock would type it."""
    void: list[Attempt] = field(default_factory=list)
    """Every pass that is held or overturned, also where the unit has passed again."""

    def notes(self) -> Iterator[str]:
        sentences = {
            "No certificate for {}: the station failed its next check. Test again.": self.held,
            "No certificate for {}: a later attempt did not pass. Test again.": self.overturned,
            "No certificate for {}: the last attempt is outside this selection.": self.retested,
            "The sweep of {} was just like the one before it, so another antenna may have been "
            "measured. Test again before you ship.": self.unchanged,
            "The last attempt of {} passed, but not under the limits that it failed before. Check "
            "that the plan and the variant were the right ones.": self.eased,
            "A later attempt under the serial {} did not pass. If Caps Lock changed that serial, "
            "its unit must not ship with the certificate.": self.failed_in_other_case,
        }
        for sentence, attempts in sentences.items():
            if serials := list(dict.fromkeys(each.serial for each in attempts)):
                yield sentence.format(some_of(serials))


def sort_passes(database: Database, selection: Selection) -> Passes:
    passes, ids, last_selected = Passes(), find_ids(database, selection), {}
    for key, record in zip(ids, load_records(database, ids, raw=False), strict=True):
        if record.outcome != "pass":
            continue
        line, later = record.line(), with_history(database, record).superseded_by
        last_selected[record.product, record.serial] = line, later
        if overturned := later is not None and later.outcome != "pass":
            passes.overturned.append(line)
        elif later is None and record.held:
            passes.held.append(line)
        elif later is None:
            passes.standing[key] = line
            passes.unchanged += [line] * record.may_be_another_antenna
            passes.eased += [line] * _was_eased(database, record)
            passes.failed_in_other_case += _failed_in_other_case(database, line)
        if overturned or record.held:
            passes.void.append(line)
    for line, later in last_selected.values():
        if later and later.outcome == "pass":
            passes.retested.append(line)
    return passes


def _was_eased(database: Database, passed: Record) -> bool:
    if passed.attempt == 1:
        return False
    unit = {name: getattr(passed, name) for name in ("serial", "kind", "product", "simulated")}
    met = {check.name: check for check in passed.checks if check.verdict != "skipped"}
    sloping = passed.run.sloping_limits(passed.variant)
    ids = find_ids(database, Selection(outcome="fail", **unit))
    checks = (check for each in load_records(database, ids, raw=False) for check in each.checks)
    # The check of the fixture is stored only when it fails.
    for failed in (c for c in checks if c.verdict in FAILING and not _is_of_fixture(c.name)):
        if (now := met.get(failed.name)) is None:
            return True
        bounds = (now.minimum, now.maximum), (failed.minimum, failed.maximum)
        if failed.name not in sloping and bounds[0] != bounds[1]:
            return True
    return False


def _is_of_fixture(name: str) -> bool:
    return name.rpartition(".")[2] == ANTENNA_CHECK


def _failed_in_other_case(database: Database, passed: Attempt) -> list[Attempt]:
    """A scanner types through the keyboard's Caps Lock, which swaps the case of every letter."""
    other = Selection(
        serial=passed.serial.swapcase(),
        product=passed.product,
        simulated=passed.simulated,
        since=passed.finished_at,
    )
    if other.serial == passed.serial or not find_ids(database, other, last=1):
        return []
    return [each for each in find_attempts(database, other, last=1) if each.outcome != "pass"]
