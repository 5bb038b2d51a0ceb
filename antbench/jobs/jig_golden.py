"""The golden unit: when it is due, what it is compared with, and what its failure means."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

import msgspec

from antbench.analysis.verdict.verdicts import Check
from antbench.config.bench import VnaConnection
from antbench.config.plan import Plan
from antbench.interaction import Operator
from antbench.jobs.jig_records import AttemptLog, is_due
from antbench.measure import findings
from antbench.measure.record import Attempt, AttemptData, Record, sweeps_of
from antbench.measure.station_state import (
    State,
    StationChanged,
    change_between,
    state_of,
    tells_its_calibration,
)
from antbench.report.results import local_time, some_of
from antbench.store.holds import held_by_last_failure

A = TypeVar("A", bound=Attempt)
_MOST_NAMED = 100


class GoldenUnit:
    """For a plan without one, it is never due."""

    def __init__(self, plan: Plan, ledger: AttemptLog, operator: Operator) -> None:
        self._plan, self._rules = plan, plan.file.golden
        self._ledger, self._operator = ledger, operator
        self.serial = self._rules.serial if self._rules else ""
        self._recall, self._new_baseline = True, False
        self._passed: Record | None = None
        self._state: State = {}
        self._held: set[tuple[str, datetime]] = set()

    def forget(self, new_baseline: bool = False) -> None:
        self._passed, self._recall = None, False
        self._new_baseline |= new_baseline

    def is_due(self, identities: Mapping[str, str]) -> bool:
        if self._rules is None:
            return False
        recalled = self._recall and self._recall_last_check()
        if self._passed is None or is_due(self._passed.finished_at, self._rules.every_s):
            return True
        seen = AttemptData(instruments={role: {"identity": i} for role, i in identities.items()})
        try:
            self.check_state(seen, "")
        except StationChanged as error:
            self._operator.tell(str(error))
            return True
        if recalled and not tells_its_calibration(self._passed):
            self._operator.tell(
                f"The golden unit passed at {local_time(self._passed.finished_at)}. This analyser "
                f"does not say when it was calibrated: if that was later, scan {self.serial} now."
            )
        return False

    def check_state(self, evidence: AttemptData, variant: str) -> None:
        """What the golden unit's steps did not show is taken from the first unit that does."""
        if self._rules is None:
            return
        now = state_of(evidence, variant)
        if part := change_between(self._state, now):
            raise StationChanged(f"{part} has changed since the golden unit was checked.")
        self._state = {**now, **self._state}

    def note(self, record: Record) -> None:
        self._recall = False
        self._passed = record if record.outcome == "pass" else None
        self._state = state_of(record, record.variant)
        self._new_baseline &= self._passed is None

    def differences(self, evidence: AttemptData) -> list[Check]:
        """Limits alone do not show a wrong calibration that makes every unit look better."""
        assert self._rules is not None
        earlier, checks = self._last_pass_before_change(evidence), []
        for place, (name, trace) in enumerate(sweeps_of(evidence.measurements).items()):
            reference, basis = self._plan.golden_reference, "its reference"
            if place or reference is None:
                reference = earlier.traces.get(name) if earlier else None
                basis = "its last good check"
            if reference:
                tolerance = self._rules.tolerance
                checks.append(findings.golden_check(trace, reference, tolerance, name, basis))
        return checks

    def failure(self, record: Record) -> str:
        held = held_by_last_failure(self._ledger.database, record)
        self._held.update(held)
        serials = list(dict.fromkeys(serial for serial, _ in held))
        text = f"The golden unit failed: {record.reason}. Check the fixture and calibrate."
        if any("last good check" in c.reason and c.verdict == "fail" for c in record.checks):
            text += " If the station is right now and was wrong before, use --new-baseline."
        if not serials:
            return text
        return (
            f"{text} Units that passed since its last good check are held, and get no certificate "
            f"until they pass again ({len(serials)}): {some_of(serials, _MOST_NAMED)}. "
            "`antbench results list --held` lists them."
        )

    def with_holds(self, attempts: Iterable[A]) -> list[A]:
        return [
            replace(each, held=True) if (each.serial, each.finished_at) in self._held else each
            for each in attempts
        ]

    def _recall_last_check(self) -> bool:
        record = self._ledger.last_good_check("golden", self._plan.golden_variant().name)
        self._recall = False
        if record:
            self.note(record)
        return record is not None

    def _last_pass_before_change(self, evidence: AttemptData) -> Record | None:
        """If the same sweeps were then made on a station that differed."""
        variant, run = self._plan.golden_variant().name, self._ledger.run
        last = next(self._ledger.latest("golden", variant, "pass"), None)
        if last is None or self._new_baseline or last.serial != self.serial:
            return None
        same_steps = all(last.run.plan.get(key) == run.plan[key] for key in ("steps", "variants"))
        same_bench = _but_calibration(last.run.bench) == _but_calibration(run.bench)
        changed = change_between(state_of(last, variant), state_of(evidence, variant))
        return last if same_steps and same_bench and changed else None


def _but_calibration(bench: Mapping[str, Any]) -> object:
    """Another cable, say, rightly changes the golden unit's sweep. A calibration does not."""
    instruments = bench["instruments"]
    vna = (instruments["vna"] or msgspec.to_builtins(VnaConnection())) | {"calibration": None}
    return {**bench, "instruments": {**instruments, "vna": vna}}
