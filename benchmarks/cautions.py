"""How often an untidy bench misleads `compare`, and how often a clean one is doubted.

    python benchmarks/cautions.py [BENCHES [SEED]]

The benches come from circuit equations. The thresholds were chosen on other seeds than the default.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.bench_scores import auto_error, score
from tests.support.benches import FAULTS, random_bench


def show(what: str, hits: list[bool], target: str = "", met: bool = True) -> bool:
    verdict = f"target {target:<8}{'met' if met else 'MISSED'}" if target else ""
    print(f"{what:<62}{100 * np.mean(hits):6.1f} % of {len(hits):<6}{verdict}", flush=True)
    return met


def main() -> int:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 4
    benches = {
        fault: [random_bench(np.random.default_rng([seed, kind, n]), fault) for n in range(count)]
        for kind, fault in enumerate((None, *FAULTS))
    }
    doubted = [bool(each.cautions or each.withheld) for each in map(score, benches[None])]
    met = [show("Clean: a caution, or no advice", doubted, "<= 3 %", np.mean(doubted) <= 0.03)]
    misled, by_phase = [], {True: [], False: []}
    for fault in FAULTS:
        wrong = [e.is_silently_wrong or e.has_wrong_advice for e in map(score, benches[fault])]
        show(f"  {fault}", wrong)
        misled += wrong
        for bench, is_wrong in zip(benches[fault], wrong, strict=True):
            if fault in ("cable", "adapter"):
                by_phase[bench.has_phase].append(is_wrong)
    show("  cable or adapter, with phase", by_phase[True])
    show("  cable or adapter, magnitude only", by_phase[False])
    what = "Untidy: a wrong verdict with no caution, or wrong advice"
    met.append(show(what, misled, "< 2 %", np.mean(misled) < 0.02))
    cabled = benches["cable"] + benches["adapter"]
    errors = [auto_error(bench) for bench in cabled]
    found = np.array([error is not None and error <= 0.1 for error in errors])
    has_phase = np.array([bench.has_phase for bench in cabled])
    show("  with phase", list(found[has_phase]))
    show("  magnitude only", list(found[~has_phase]))
    show("  refused", [error is None for error in errors])
    what = "--cable auto: within a tenth of the loaded bandwidth"
    met.append(show(what, list(found), ">= 90 %", found.mean() >= 0.9))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
