"""The page's test jig: serials in, stored verdicts and running yield out."""

import threading
from pathlib import Path

from antbench.config.bench import SIMULATED_BENCH
from antbench.config.plan import Plan
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.instruments.roles import ROLES
from antbench.jobs.jig import Jig
from antbench.measure.plan_check import check_plan
from antbench.measure.record import Record
from antbench.report.results import HELD, caution_lines, reason_with_cautions
from antbench.web import forms
from antbench.web.bench_worker import BenchWorker
from antbench.web.broadcaster import StateBroadcaster
from antbench.web.run import GuidedRun


class PageJig:
    def __init__(
        self,
        worker: BenchWorker,
        broadcaster: StateBroadcaster,
        plan: Plan | None,
        db: str | Path,
        folder: Path,
    ) -> None:
        if plan:
            _check_programs_are_out_of_reach(plan, folder)
        self._worker, self._broadcaster, self._plan, self._db = worker, broadcaster, plan, db
        self._started_with = plan
        self._file: str | None = None
        """Of a plan that was chosen on the page."""
        self._jig: Jig | None = None
        self._jig_plan: Plan | None = None
        # The page's threads change the plan, and the bench's thread opens and closes the jig.
        self._lock = threading.RLock()
        self._names = {"lot": "", "operator_name": "", "variant": ""}
        self._new_shift = self._new_baseline = False
        self._publish()

    @property
    def plan(self) -> Plan | None:
        return self._plan

    def use(self, plan: Plan | None, file: str | None) -> None:
        """From the next unit on. None is the plan that the server started with."""
        if plan and plan.programs:
            raise InputError("A plan that runs programs cannot be chosen on the page.")
        with self._lock:
            self._plan, self._file = plan or self._started_with, file
            self._publish()

    def check(self, plan: Plan) -> None:
        """Against the bench, or the simulator until one is connected. No instrument is touched."""
        bench = self._worker.bench
        check_plan(plan, bench if any(map(bench.has, ROLES)) else Bench(SIMULATED_BENCH))

    def test(self, form: forms.Unit) -> None:
        def work(bench: Bench, run: GuidedRun) -> None:
            def announce(record: Record) -> None:
                run.show(
                    title=record.serial,
                    outcome=record.outcome,
                    reason=reason_with_cautions(record),
                    record_warnings=[*caution_lines(record).values(), *record.warnings],
                )

            try:
                record = self._opened(bench, form).test(form.serial, on_record=announce)
                if record.checks:
                    self._new_shift = self._new_baseline = False
                self._worker.show_origin(trace.origin if (trace := record.trace) else None)
            finally:
                self._publish()

        self._worker.begin("jig", form.id, form.serial, work)

    def resume(self, form: forms.Resume) -> None:
        def work(bench: Bench, run: GuidedRun) -> None:
            # Kept here too, since the next unit may open another run.
            self._new_shift, self._new_baseline = True, form.new_baseline
            if self._jig:
                self._jig.resume(new_baseline=form.new_baseline)
            if self._has_station_checks:
                run.note("The station will be checked before the next unit.")
            self._publish()

        self._worker.begin("jig", form.id, "", work)

    def close(self) -> None:
        with self._lock:
            if self._jig:
                self._jig.close()
                self._jig = None

    def _opened(self, bench: Bench, form: forms.Unit) -> Jig:
        """Another plan, lot, operator or variant is another run of records."""
        if (plan := self._plan) is None:
            raise InputError("The jig needs a plan. Make one under Plan, or name one with --plan.")
        names = {key: getattr(form, key).strip() for key in self._names}
        if self._jig and (names != self._names or plan is not self._jig_plan):
            if self._jig.stop_reason:
                raise InputError(self._jig.stop_reason)
            self.close()
        if self._jig is None:
            self._jig = Jig(
                plan,
                bench=bench,
                db=self._db,
                lot=names["lot"],
                operator_name=names["operator_name"] or None,
                variant=names["variant"] or None,
                new_shift=self._new_shift,
                new_baseline=self._new_baseline,
            )
            self._names, self._jig_plan = names, plan
        return self._jig

    @property
    def _has_station_checks(self) -> bool:
        if (plan := self._plan) is None:
            return False
        return bool(plan.file.golden) or any(each.step("gain") for each in plan.variants.values())

    def _publish(self) -> None:
        with self._lock:
            plan, jig = self._plan, self._jig
            # Units of the plan before must not pass for this one's. A stop still stands.
            current = jig if plan is self._jig_plan else None
            shown = {
                "plan": plan and plan.name,
                "variants": list(plan.file.variants) if plan else [],
                "has_checks": self._has_station_checks,
                **self._names,
                "stop_reason": jig and jig.stop_reason,
                "recent": [_row(record) for record in (current.recent if current else ())],
                "yield": current and current.running_yield(),
            }
            self._broadcaster.publish("jig", shown)
            started = self._started_with and self._started_with.name
            chosen = {"name": plan and plan.name, "file": self._file, "started_with": started}
            self._broadcaster.publish("plan", chosen)


def _check_programs_are_out_of_reach(plan: Plan, folder: Path) -> None:
    """Anyone who can open the page can add files to the data folder."""
    places = [plan.folder, *(Path(found) for found in plan.programs.values() if found)]
    if plan.programs and any(each.resolve().is_relative_to(folder.resolve()) for each in places):
        raise InputError(
            f"{plan.path} runs programs, so neither it nor they may be in the page's data folder, "
            f"{folder}. Move them, or choose another data folder."
        )


def _row(record: Record) -> tuple[str, ...]:
    time = f"{record.finished_at.astimezone():%H:%M:%S}"
    name = record.serial + " (golden unit)" * (record.kind == "golden")
    outcome, reason = (
        ("held", HELD) if record.held else (record.outcome, reason_with_cautions(record))
    )
    return time, name, str(record.attempt), outcome, reason
