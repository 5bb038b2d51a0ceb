"""`design --full-wave` and `--tune` in openEMS, from an empty cache. Name cases to run only those.

The first two references are separately built openEMS models, extrapolated from 48 and 96 cells.
The other two are published measurements, recalled and not checked against the papers; their
boards, feeds and loss tangents are assumed.
"""

import os
import sys
import tempfile
import time

from antbench.jobs.design import design_patch

FR4 = {"er": 4.4, "height": "1.6mm", "tand": 0.02, "board": "80mm"}
PTFE = {"er": 2.32, "height": "1.59mm", "tand": 0.001}
CERAMIC = {"er": 10.5, "height": "0.7mm", "tand": 0.002}
REFERENCES = {
    "probe": ({**FR4, "side": "38.3mm", "feed": "probe", "offset": "5mm"}, 2.437e9, 46e6),
    "proximity": ({**FR4, "side": "37mm", "overlap": "11mm"}, 2.425e9, 60e6),
}
PUBLISHED = {
    "ptfe": ({**PTFE, "side": "100mm", "feed": "probe"}, 1.280e9),
    "ceramic": ({**CERAMIC, "side": "41mm", "feed": "probe"}, 1.519e9),
}


def solve(**options):
    started = time.perf_counter()
    design = design_patch(**options)
    return design.full_wave, time.perf_counter() - started


def judge(what: str, value: float, most: float, unit: str) -> bool:
    ratio = abs(value) / most
    verdict = "met" if ratio <= 1 else "MISSED"
    print(f"  {what}: {value:.3g} {unit}, {ratio:.2f} of the {most:g} {unit} allowed: {verdict}")
    return ratio <= 1


def reference(name: str) -> list[bool]:
    options, frequency_hz, bandwidth_hz = REFERENCES[name]
    found, seconds = solve(**options, full_wave=True)
    print(f"{name}: {found.frequency_hz / 1e6:.1f} MHz, {found.bandwidth_hz / 1e6:.1f} MHz wide")
    return [
        judge("frequency error", 100 * (found.frequency_hz / frequency_hz - 1), 0.7, "%"),
        judge("bandwidth error", 100 * (found.bandwidth_hz / bandwidth_hz - 1), 15, "%"),
        judge("time", seconds, 180, "s"),
    ]


def published(name: str) -> list[bool]:
    options, frequency_hz = PUBLISHED[name]
    found, seconds = solve(**options, full_wave=True)
    error, estimate = found.frequency_hz - frequency_hz, found.frequency_uncertainty_hz
    print(
        f"{name}: {found.frequency_hz / 1e6:.1f} ± {estimate / 1e6:.1f} MHz, "
        f"{error / frequency_hz:+.2%} from the published value, in {seconds:.0f} s (no target)"
    )
    return []


def tune(name: str) -> list[bool]:
    found, seconds = solve(freq="2.44GHz", tune=True)
    print(f"{name}: {found.tuning.s11_db:.1f} dB at 2.44 GHz in {len(found.tuning.steps)} steps")
    return [found.tuning.met, judge("time", seconds, 900, "s")]


def main() -> int:
    cases = dict.fromkeys(REFERENCES, reference) | dict.fromkeys(PUBLISHED, published)
    cases["tune"] = tune
    with tempfile.TemporaryDirectory() as cache:
        os.environ["ANTBENCH_CACHE"] = cache
        met = [outcome for name in sys.argv[1:] or cases for outcome in cases[name](name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
