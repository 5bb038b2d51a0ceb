"""How often the gain's interval holds the truth, over simulated benches and the real drivers.

python benchmarks/gain_coverage.py [BENCHES]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from antbench.config.bench import BenchFile
from antbench.config.loader import parse_toml
from antbench.instruments.bench import Bench
from antbench.jobs.gain_measure import measure_gain

FREQUENCY_HZ = 2.44e9
ORDINARY_LAB = """
[range.uncertainty]
standard_gain = "0.5 dB"
linearity = "0.1 dB"
receiver_match = 0.1
stray_signal = "-30 dB"
alignment = "0.1 dB"
"""
CASES = {
    "comparison, meter, simulated range": ("", {}),
    "comparison, meter, ordinary lab": (ORDINARY_LAB, {}),
    "comparison, VNA, ordinary lab": (ORDINARY_LAB, {"via": "vna"}),
    "two antennas, meter, ordinary lab": (ORDINARY_LAB, {"method": "two-antenna"}),
    "three antennas, meter, ordinary lab": (ORDINARY_LAB, {"method": "three-antenna"}),
}


def error_and_uncertainty_db(terms, options, seed):
    file = parse_toml(f"[simulation]\nseed = {seed}\n{terms}", BenchFile, Path("bench.toml"))
    with Bench(file) as bench:
        point = measure_gain(bench, FREQUENCY_HZ, **options).peak
        antenna = bench.simulator.world.antennas.get("test")
    truth_dbi = antenna.realized_gain_dbi(np.array([FREQUENCY_HZ]))[0]
    return point.realized_gain_dbi - truth_dbi, point.expanded_uncertainty_db


def main():
    seeds = range(1, 1 + (int(sys.argv[1]) if len(sys.argv) > 1 else 1000))
    with ProcessPoolExecutor() as pool:
        for name, (terms, options) in CASES.items():
            measure = partial(error_and_uncertainty_db, terms, options)
            errors, uncertainties = np.array(list(pool.map(measure, seeds, chunksize=25))).T
            covered = 100 * np.mean(np.abs(errors) <= uncertainties)
            print(
                f"{name}: covered {covered:.1f} % (target 93 to 98), U {uncertainties.mean():.2f} "
                f"dB (target under 1), error {errors.mean():+.3f} ± {errors.std():.3f} dB",
                flush=True,
            )


if __name__ == "__main__":
    main()
