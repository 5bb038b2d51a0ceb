"""The cavity model's first guesses against openEMS. It takes a few minutes a case."""

import sys

from antbench.jobs.design import design_patch

CASES = {
    "FR-4 edge": {"freq": "2.44GHz", "feed": "edge"},
    "FR-4 fork": {"freq": "2.44GHz", "fork": True},
    "RO4003C proximity": {"freq": "2.44GHz", "substrate": "RO4003C"},
    "RT5880 probe": {"freq": "5.8GHz", "substrate": "RT5880", "feed": "probe"},
    "RO3006 proximity": {"freq": "2.44GHz", "substrate": "RO3006"},
}


def main() -> None:
    print("case: error in the dip (target 2 %), error in bandwidth (target 30 %), full-wave S11")
    for name in sys.argv[1:] or CASES:
        design = design_patch(**CASES[name], full_wave=True)
        model, solved = design.predicted, design.full_wave
        width = "no 10 dB band"
        if solved.bandwidth_hz:
            width = f"{model.bandwidth_hz / solved.bandwidth_hz - 1:+.0%}"
        dip = model.frequency_hz / solved.frequency_hz - 1
        print(f"{name}: {dip:+.1%}, {width}, {solved.s11_db:.1f} dB", *solved.warnings, flush=True)


if __name__ == "__main__":
    main()
