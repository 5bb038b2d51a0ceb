"""A 72-point cut on the timed simulator: stepped against its floor, continuous against stepped.

Each time is the whole job on an open bench, with its folder on disk and the moves from and back
to boresight. The floor is the table's motion at 30°/s plus the analyser's sweeps.
"""

import sys
import tempfile
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from antbench.analysis.pattern.result import PatternResult
from antbench.config.bench import BenchFile
from antbench.config.simulation import Simulation
from antbench.instruments.bench import Bench
from antbench.jobs.pattern import measure_pattern

OPTIONS: dict[str, Any] = {"points": 11, "via": "vna", "relative": True, "step": "5deg"}
BAND = "2.4:2.5GHz"
MAIN_BEAM_DB = 10


@dataclass(frozen=True)
class Run:
    result: PatternResult
    seconds: float
    motion_s: float
    sweeps_s: float


def timed(**options: Any) -> Run:
    bench_file = BenchFile(simulation=Simulation(timed=True)).with_vna(if_bandwidth_hz=1e3)
    with Bench(bench_file) as bench, tempfile.TemporaryDirectory() as folder:
        vna: Any = bench.vna
        table: Any = bench.simulator.device("positioner")
        measure_pattern(bench, BAND, span="0:10", **OPTIONS)
        sweep, sweeps_s, table.motion_s = vna.sweep, [], 0.0

        def timed_sweep() -> Any:
            started = time.perf_counter()
            traces = sweep()
            sweeps_s.append(time.perf_counter() - started)
            return traces

        vna.sweep = timed_sweep
        started = time.perf_counter()
        result = measure_pattern(bench, BAND, out=folder, **OPTIONS, **options)
        return Run(result, time.perf_counter() - started, table.motion_s, sum(sweeps_s))


def largest_difference_db(stepped: PatternResult, continuous: PatternResult) -> float:
    differences = []
    for standing, moving in zip(stepped.cuts, continuous.cuts, strict=True):
        beam = standing.cut.level_db > standing.peak_db - MAIN_BEAM_DB
        differences.append((moving.cut.at(standing.cut.angle_deg) - standing.cut.level_db)[beam])
    return float(np.abs(np.concatenate(differences)).max())


def main() -> int:
    brisk, settled = timed(settle=0), timed(settle="0.5s")
    continuous = timed(settle="0.5s", continuous=True)
    print(
        f"Stepped {brisk.seconds:.1f} s (motion {brisk.motion_s:.1f} s, sweeps "
        f"{brisk.sweeps_s:.1f} s); with 0.5 s of settling {settled.seconds:.1f} s; continuous "
        f"{continuous.seconds:.1f} s, smear {continuous.result.smear_deg:.2f}°"
    )
    overhead = brisk.seconds / (brisk.motion_s + brisk.sweeps_s)
    speed_up = settled.seconds / continuous.seconds
    difference_db = largest_difference_db(settled.result, continuous.result)
    checks = [
        ("Stepped over motion plus sweeps", overhead, "at most 1.05", overhead <= 1.05),
        ("Settled steps over continuous", speed_up, "at least 2", speed_up >= 2),
        ("Main beam difference, dB", difference_db, "at most 0.2", difference_db <= 0.2),
    ]
    for name, value, target, met in checks:
        print(f"{name:34}{value:7.3f}   target {target:14}{'met' if met else 'MISSED'}")
    return int(not all(met for *_, met in checks))


if __name__ == "__main__":
    sys.exit(main())
