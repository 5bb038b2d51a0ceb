"""The jig's software time against OpenHTF's, its growth over a long run, and `results stats`.

OpenHTF goes in an environment of its own:

    python -m venv htf && htf/bin/pip install openhtf
    python benchmarks/jig.py --openhtf htf/bin/python

Records are written under --folder, which should be on the kind of disk that a station has.
"""

import argparse
import gc
import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from antbench.analysis.trace import Origin, Trace
from antbench.files.json_text import to_json
from antbench.instruments.bench import Bench
from antbench.jobs.jig import Jig
from antbench.store.append import append_copies
from antbench.store.database import Database

ROUNDS, UNITS_IN_ROUND = 5, 100
FLAT = 1.2
PLAN = """
name = "benchmark"
target = "target.toml"
steps = [{ kind = "sweep", start = "2 GHz", stop = "3 GHz", points = 401 }]
"""
TARGET = """
frequency = "2.44 GHz"
tolerance = "20 MHz"
return_loss = "10 dB"
bandwidth = "40 MHz"
band = [
    { name = "low", start = "2.425 GHz", stop = "2.44 GHz", vswr = 2.5 },
    { name = "high", start = "2.44 GHz", stop = "2.455 GHz", vswr = 2.5 },
]
"""
OPENHTF = """
import json, sys, time
import openhtf as htf
from openhtf.output.callbacks import json_factory
from openhtf.util import console_output

folder, count = sys.argv[1], int(sys.argv[2])
del sys.argv[1:]
console_output.CLI_QUIET = True
names = ["frequency", "return_loss", "bandwidth", "low", "high"]

@htf.measures(*(htf.Measurement(name).in_range(0, 10) for name in names))
def measure(test):
    for name in names:
        test.measurements[name] = 5.0

test = htf.Test(measure)
test.add_output_callbacks(json_factory.OutputToJSON(folder + "/{dut_id}.{start_time_millis}.json"))
seconds = []
for number in range(count):
    start = time.perf_counter()
    passed = test.execute(test_start=lambda: f"SN{number}")
    seconds.append(time.perf_counter() - start)
    assert passed
print(json.dumps(seconds))
"""


class InstantAnalyser:
    """Hands out sweeps that were made beforehand, so that no instrument time is counted."""

    identity = "antbench,Instant,SIMULATED,1"

    def __init__(self) -> None:
        random = np.random.default_rng(1)
        self._hertz = hertz = np.linspace(2e9, 3e9, 401)
        resonance = random.normal(2.44e9, 6e6, (500, 1))
        impedance = 45 / (1 + 25j * (hertz / resonance - resonance / hertz))
        sweeps = (impedance - 50) / (impedance + 50) + random.normal(0, 1e-4, (500, 401))
        self._sweeps = itertools.cycle(sweeps)

    def sweep(self):
        origin = Origin(None, self.identity, "2026-01-01T06:00:00Z", "on", True, self.settings())
        return {"S11": Trace(self._hertz, next(self._sweeps), z0_ohm=50.0, origin=origin)}

    def settings(self):
        return {"start_hz": 2e9, "stop_hz": 3e9, "points": 401, "power_dbm": -5.0, "averages": 1}

    def configure(self, settings=None):
        pass

    rf_off = close = configure


def open_jig(folder: Path, name: str) -> Jig:
    (folder / "plan.toml").write_text(PLAN, encoding="utf-8")
    (folder / "target.toml").write_text(TARGET, encoding="utf-8")
    bench = Bench("sim")
    bench.opened["vna"] = InstantAnalyser()
    jig = Jig(folder / "plan.toml", bench=bench, db=folder / name)
    # As the command does. It imports PyVISA, and OpenHTF's imports are not timed either.
    jig.prepare()
    return jig


def seconds_per_unit(jig: Jig, first: int, count: int) -> list[float]:
    seconds = []
    for number in range(first, first + count):
        start = time.perf_counter()
        record = jig.test(f"SN{number:06}")
        to_json([record.line(), record.checks], indent=None)
        seconds.append(time.perf_counter() - start)
        assert record.outcome in ("pass", "fail") and len(record.checks) == 5, record.reason
    return seconds


def show(what: str, figures: str, ratio: float, target: float) -> None:
    verdict = "met" if ratio <= target else "MISSED"
    print(f"{what}: {figures}; ratio {ratio:.2f}, target at most {target:g}: {verdict}", flush=True)


def against_openhtf(folder: Path, python: str) -> None:
    ours, theirs = [], []
    (script := folder / "five_measurements.py").write_text(OPENHTF, encoding="utf-8")
    with open_jig(folder, "race.db") as jig:
        for turn in range(ROUNDS):
            ours += seconds_per_unit(jig, turn * UNITS_IN_ROUND, UNITS_IN_ROUND)
            command = [python, script, str(folder), str(UNITS_IN_ROUND)]
            theirs += json.loads(subprocess.check_output(command).splitlines()[-1])
    assert len(list(folder.glob("SN*.json"))) == len(theirs)
    for name, middle in (("median", statistics.median), ("mean", statistics.mean)):
        figures = f"{1e3 * middle(ours):.1f} ms, OpenHTF {1e3 * middle(theirs):.1f} ms"
        show(f"Time a unit, {name}", figures, middle(ours) / middle(theirs), 1)


def resident_megabytes() -> float:
    gc.collect()
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def over_a_long_run(folder: Path) -> None:
    """Times are taken in turns on a young run and an old one, so that both meet the same load."""
    with open_jig(folder, "young.db") as young, open_jig(folder, "old.db") as old:
        seconds_per_unit(young, 0, 1000)
        seconds_per_unit(old, 0, 1000)
        early_mb = resident_megabytes()
        seconds_per_unit(old, 1000, 9000)
        late_mb, early, late = resident_megabytes(), [], []
        for first in range(10_000, 10_300, 10):
            early += seconds_per_unit(young, first, 10)
            late += seconds_per_unit(old, first, 10)
    early_ms, late_ms = 1e3 * statistics.median(early), 1e3 * statistics.median(late)
    times = f"{late_ms:.1f} ms at 10,000 units, {early_ms:.1f} ms at 1,000"
    show("Growth of time", times, late_ms / early_ms, FLAT)
    sizes = f"{late_mb:.0f} MB at 10,000 units, {early_mb:.0f} MB at 1,000"
    show("Growth of memory", sizes, late_mb / early_mb, FLAT)


def stats_of_many(folder: Path, units: int = 100_000) -> None:
    """The records are copies of 500 real ones under new serials, traces included."""
    with open_jig(folder, "seed.db") as jig:
        seeds = [jig.test(f"SN{number}") for number in range(500)]
    random = np.random.default_rng(2)
    with Database(folder / "many.db", write=True) as database:
        for first in range(0, units, 1000):
            run = replace(seeds[0].run, id=f"run {first}", lot=f"L{first // 10_000}")
            copies = [
                replace(
                    seeds[pick],
                    serial=f"SN{first + place:06}",
                    run=run,
                    number=place + 1,
                    sorted_at=run.started_at + timedelta(seconds=first + place),
                )
                for place, pick in enumerate(random.integers(len(seeds), size=1000).tolist())
            ]
            append_copies(database, copies)
    command = [sys.executable, "-m", "antbench", "results", "stats", "--json", "--db"]
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        printed = subprocess.check_output([*command, folder / "many.db"])
        seconds.append(time.perf_counter() - start)
        assert json.loads(printed)["units"] == units
    median_s = statistics.median(seconds)
    show("`results stats` of 100,000 units", f"{median_s:.2f} s against 2 s", median_s / 2, 1)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--openhtf", metavar="PYTHON", help="a Python that has OpenHTF")
    parser.add_argument("--folder", help="where to write about 1.5 GB for a while")
    parser.add_argument("--quick", action="store_true", help="only compare with OpenHTF")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        if arguments.openhtf:
            against_openhtf(Path(name), arguments.openhtf)
        else:
            print("Time a unit: not compared; see --help for how to add OpenHTF.")
        if not arguments.quick:
            over_a_long_run(Path(name))
            stats_of_many(Path(name))


if __name__ == "__main__":
    main()
