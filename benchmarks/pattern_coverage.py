"""How often the bounds of a pattern's figures hold the truth, on patterns from nec2c and horns.

    python benchmarks/pattern_coverage.py [TRIALS [FIRST_SEED]]

Each seed draws its own antenna, step and echoes. The constants of the bounds were chosen on seeds
below 1000, so the score starts at 100000.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support import pattern_ranges as ranges

TARGET_PCT = 93


def main() -> int:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 100_000
    kinds = {
        **{name: partial(ranges.cut_trial, kind) for name, kind in ranges.CUT_RANGES.items()},
        **{name: partial(ranges.sphere_trial, kept) for name, kept in ranges.SPHERE_RANGES.items()},
        "crossed Yagis, circular": partial(ranges.crossed_trial, True),
        "crossed Yagis, linear": partial(ranges.crossed_trial, False),
        "probe with phase": partial(ranges.probe_trial, True),
        "probe without phase": partial(ranges.probe_trial, False),
    }
    print(f"{'Range':29}{'Figure':30}{'Given':>6}{'Covered':>9}{'Open':>7}", end="")
    print(f"{'Median half-width':>19}{'Error, 95 %':>13}")
    missed = False
    for name, trial in kinds.items():
        trials = [trial(seed) for seed in range(first, first + count)]
        for figure in dict.fromkeys(figure for each in trials for figure in each):
            readings = [each[figure] for each in trials if figure in each]
            covered = 100 * np.mean([each.is_covered for each in readings])
            closed = [each for each in readings if np.isfinite(each.half_width)]
            widths = [each.half_width for each in closed] or [np.nan]
            errors = [min(abs(each.value - each.truth), 999) for each in closed] or [np.nan]
            missed |= covered < TARGET_PCT
            print(
                f"{name:29}{figure:30}{len(readings):6}{covered:7.1f} %"
                f"{100 - 100 * len(closed) / len(readings):5.0f} %{np.median(widths):19.2f}"
                f"{np.percentile(errors, 95):13.2f}{'  MISSED' * bool(covered < TARGET_PCT)}",
                flush=True,
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
