"""How often a gain's interval holds the truth, on links from nec2c and from Fresnel's integral.

    python benchmarks/gain_coverage.py [TRIALS [FIRST_SEED]]

Each seed draws its own antennas, frequency and distance. The budget's constants and warnings were
chosen on seeds below 200000, so the score starts there.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.ranges import KINDS, METHODS, trial

TARGET_PCT = 93
GOOD_RANGE_DB = 1.0


def main() -> int:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 200_000
    print(f"{'Range':40}{'Method':15}{'Covered':>9}{'Or warned':>11}{'Warned':>8}", end="")
    print(f"{'Median U':>10}{'Largest U':>11}{'Error, rms':>12}")
    missed = False
    for name, kind in KINDS.items():
        for method in METHODS:
            trials = [trial(kind, method, seed) for seed in range(first, first + count)]
            covered = 100 * np.mean([each.is_covered for each in trials])
            honest = 100 * np.mean([each.is_covered or each.is_warned for each in trials])
            warned = 100 * np.mean([bool(each.warnings) for each in trials])
            widths_db = [each.uncertainty_db for each in trials]
            rms_db = np.sqrt(np.mean([each.error_db**2 for each in trials]))
            is_met = honest >= TARGET_PCT and not (
                kind.is_good and np.median(widths_db) >= GOOD_RANGE_DB
            )
            # One reading at one frequency holds no sign of a floor. That row shows the cost.
            missed |= kind.tells_height and not is_met
            print(
                f"{name:40}{method:15}{covered:7.1f} %{honest:9.1f} %{warned:6.0f} %"
                f"{np.median(widths_db):7.2f} dB{max(widths_db):8.2f} dB{rms_db:9.2f} dB"
                f"{'' if is_met else '  MISSED'}",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
