"""The page's test jig: serials in, stored verdicts and running yield out."""

from pathlib import Path

from antbench.config.plan import Plan
from antbench.errors import InputError
from antbench.instruments.bench import Bench
from antbench.jobs.jig import Jig
from antbench.measure.record import Record
from antbench.web import forms
from antbench.web.board import Board
from antbench.web.run import Run
from antbench.web.station import Station


class Line:
    def __init__(self, station: Station, board: Board, plan: Plan | None, db: str | Path) -> None:
        self._station, self._board, self._plan, self._db = station, board, plan, db
        self._jig: Jig | None = None
        self._lot = self._operator_name = ""
        self._publish()

    def test(self, form: forms.Unit) -> None:
        def work(bench: Bench, run: Run) -> None:
            try:
                record = self._opened(bench, form).test(form.serial)
                run.show(outcome=record.outcome, reason=record.reason)
                self._station.show_origin(trace.origin if (trace := record.trace) else None)
            finally:
                self._publish()

        self._station.begin("jig", form.id, form.serial, work)

    def resume(self, form: forms.Start) -> None:
        def work(bench: Bench, run: Run) -> None:
            if self._jig:
                self._jig.resume()
            self._publish()

        self._station.begin("jig", form.id, "", work)

    def close(self) -> None:
        if self._jig:
            self._jig.close()
            self._jig = None

    def _opened(self, bench: Bench, form: forms.Unit) -> Jig:
        """Another lot or operator is another run of records."""
        if self._plan is None:
            raise InputError("The jig needs a plan. Start `antbench serve` with --plan.")
        lot, name = form.lot.strip(), form.operator_name.strip()
        if self._jig and (lot, name) != (self._lot, self._operator_name):
            if self._jig.stop_reason:
                raise InputError(self._jig.stop_reason)
            self.close()
        if self._jig is None:
            self._jig = Jig(
                self._plan, bench=bench, db=self._db, lot=lot, operator_name=name or None
            )
            self._lot, self._operator_name = lot, name
        return self._jig

    def _publish(self) -> None:
        jig = self._jig
        self._board.publish(
            "jig",
            {
                "plan": self._plan and self._plan.name,
                "lot": self._lot,
                "operator_name": self._operator_name,
                "stop_reason": jig and jig.stop_reason,
                "recent": [_row(record) for record in (jig.recent if jig else ())],
                "yield": jig and jig.running_yield(),
            },
        )


def _row(record: Record) -> tuple[str, ...]:
    time = f"{record.finished_at.astimezone():%H:%M:%S}"
    return time, record.serial, str(record.attempt), record.outcome, record.reason
