"""The golden unit: when it is due, what it is compared with, and what its failure means."""

from collections.abc import Mapping

import numpy as np

from antbench.analysis.removed_cable import Removal
from antbench.analysis.trace import Trace
from antbench.analysis.verdict.verdicts import Check
from antbench.config.plan import Plan
from antbench.interaction import Operator
from antbench.jobs.jig_records import AttemptLog, is_due
from antbench.measure import findings
from antbench.measure.record import AttemptData, Record, sweeps_of
from antbench.measure.station_state import (
    State,
    StationChanged,
    change_between,
    state_of,
    tells_its_calibration,
)
from antbench.report.results import local_time

_HISTORY = "its last good check"
_SAME_CABLE_DB = 0.05


class GoldenUnit:
    """For a plan without one, it is never due."""

    def __init__(self, plan: Plan, ledger: AttemptLog, operator: Operator) -> None:
        self._plan, self._rules = plan, plan.file.golden
        self._ledger, self._operator = ledger, operator
        self.serial = self._rules.serial if self._rules else ""
        self._recall, self._new_baseline = True, False
        self._passed: Record | None = None
        self._state: State = {}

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
        """Limits alone do not show a wrong calibration that makes every unit look better.

        Most analysers do not tell of a new calibration, so every check is compared.
        """
        assert self._rules is not None
        earlier, tolerance, checks = self._last_pass(), self._rules.tolerance, []
        if self._new_baseline:
            evidence.warnings.append("This check of the golden unit is a new baseline.")
        for place, (name, trace) in enumerate(sweeps_of(evidence.measurements).items()):
            if not place and (reference := self._plan.golden_reference):
                checks.append(findings.golden_check(trace, reference, tolerance, name))
            elif earlier and (before := earlier.traces.get(name)):
                # The coarser sweep is not interpolated, or its dip would seem to have changed.
                pair = sorted((trace, before), key=_step_hz, reverse=True)
                check = findings.golden_check(pair[0], pair[1], tolerance, name, _HISTORY)
                if check.value is not None and not _had_cable_taken_out(trace, before):
                    checks.append(check)
        return checks

    def failure(self, record: Record) -> str:
        text = f"The golden unit failed: {record.reason}. Check the fixture and calibrate."
        if any(_HISTORY in c.reason and c.verdict == "fail" for c in record.checks):
            text += (
                f" Its sweep has changed since {_HISTORY}. If the station is right now and was "
                "wrong before, use --new-baseline."
            )
        return text + self._ledger.holds.after(record)

    def _recall_last_check(self) -> bool:
        record = self._ledger.last_good_check("golden", self._plan.golden_variant().name)
        self._recall = False
        if record:
            self.note(record)
        return record is not None

    def _last_pass(self) -> Record | None:
        """None if the unit is another one, or someone vouched for the station as it is now."""
        if self._new_baseline:
            return None
        passes = self._ledger.latest("golden", self._plan.golden_variant().name, "pass")
        last = next((each for each in passes if each.serial == self.serial), None)
        simulation = self._ledger.run.bench.get("simulation")
        return last if last and last.run.bench.get("simulation") == simulation else None


def _step_hz(trace: Trace) -> float:
    return float(np.ptp(trace.frequency_hz)) / len(trace.frequency_hz) or np.inf


def _had_cable_taken_out(now: Trace, before: Trace) -> bool:
    """That rightly changes the sweep. It is no risk as long as the match now reads poorer."""
    is_other_cable = abs(Removal.of(now).loss_db - Removal.of(before).loss_db) > _SAME_CABLE_DB
    return is_other_cable and np.abs(now.values).mean() > np.abs(before.values).mean()
