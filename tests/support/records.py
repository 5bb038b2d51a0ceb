"""Made-up records, for tests of the database and of what reads it."""

import uuid
from datetime import UTC, datetime, timedelta

import numpy as np

from antbench.analysis.trace import Trace
from antbench.analysis.verdict.limits import Decision, Limit, Limits
from antbench.analysis.verdict.verdicts import check_value
from antbench.measure.record import Record, Run, pack_trace
from antbench.store.append import append
from antbench.store.database import Database

START = datetime(2026, 3, 2, 6, tzinfo=UTC)
AWKWARD_SERIALS = (
    "007",
    "=1+1",
    "<b>",
    "../x",
    "天线-Ж1",
    "'; DROP TABLE runs;--",
    "[red]$x$",
    'a,"b',
)
RETURN_LOSS = Limit(name="return_loss", minimum=10.0)


def make_run(**fields):
    usual = {"product": "patch", "lot": "L1", "station": "S1", "operator": "operator 1"}
    stored = {"plan": {}, "limits": {"": Limits().snapshot()}, "bench": {}, "software_version": "0"}
    return Run(id=str(uuid.uuid4()), started_at=START, **(usual | stored | fields))


def make_record(run, serial, value=15.0, *, minute=0, limit=RETURN_LOSS, points=5, **fields):
    """It passes or fails as its return loss does."""
    check = check_value(limit, "dB", value, 0.4, Decision())
    hertz = np.linspace(2e9, 3e9, points)
    trace = Trace(hertz, 10 ** (-value / 20) * np.exp(-1j * hertz / 1e9), z0_ohm=50.0)
    moment = START + timedelta(minutes=minute)
    usual = {
        **{name: getattr(run, name) for name in ("product", "lot", "station", "operator")},
        "outcome": check.verdict,
        "reason": "",
        "attempt": 0,
        "kind": "unit",
        "variant": "",
        "started_at": moment,
        "finished_at": moment,
        "simulated": False,
        "checks": (check,),
        "warnings": (),
        "instruments": {},
        "calibration": {},
        "measurements": (pack_trace(trace),),
    }
    return Record(serial=serial, run=run, **(usual | fields))


def store(db, *records):
    with Database(db, write=True) as database:
        return [append(database, record) for record in records]
