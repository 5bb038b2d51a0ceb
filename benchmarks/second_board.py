"""Design, fabricate, compare, fabricate again: how many second boards pass.

openEMS is the fabricator. Each of 20 seeded boards has its own errors in permittivity, thickness
and etching, which antbench is not told, and its second board has the same. The first boards also
score the closed form, which is told the errors for that. It takes about half an hour of one core.
Finished runs are reused, so it may be stopped at any time.
"""

import argparse
import itertools
import json
import random
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from antbench import compare, design_patch
from antbench.config.design_table import patch_keys
from antbench.design.fullwave.check import check_patch
from antbench.design.fullwave.solver import Solver
from antbench.design.patch.model import Patch
from antbench.design.patch.predict import predict

BOARDS, MIN_PASSED = 20, 18
# Boards of seed 19 were used to work on the models, so they no longer score them.
SEED = 20
RECORDED_POINTS = 61
SHAPES = ("triangle", "rectangle", "circle")
FEEDS = ("probe", "proximity", "edge", "inset", "fork")
STOCKS = (("FR-4", 2.44e9), ("RO4003C", 3.5e9), ("FR-4", 3.5e9), ("RT5880", 5.8e9))
# Two layers are twice as high.
TWO_LAYER_STOCKS = (("FR-4", 2.44e9), ("RO4003C", 2.44e9), ("FR-4", 1.575e9), ("RT5880", 3.5e9))


@dataclass(frozen=True)
class Process:
    eps_r_error: float
    height_error: float
    etch_m: float
    """Copper left on each edge."""

    def made(self, patch: Patch) -> Patch:
        layer, feed, etch_m = patch.substrate, patch.feed, self.etch_m
        layer = replace(
            layer,
            eps_r=layer.eps_r * (1 + self.eps_r_error),
            height_m=layer.height_m * (1 + self.height_error),
        )
        edges = {"width_m": 2, "transformer_width_m": 2, "fork_width_m": 2, "inset_gap_m": -2}
        edges |= {"overlap_m": 2, "offset_m": 1, "transformer_length_m": -2}
        sizes_m = {
            name: size_m + count * etch_m
            for name, count in edges.items()
            if (size_m := getattr(feed, name)) is not None
        }
        return replace(patch, shape=patch.shape.grown(etch_m), substrate=layer).with_feed(**sizes_m)


def boards(seed: int):
    draw = random.Random(seed)
    for feed, shape in itertools.islice(itertools.cycle(itertools.product(FEEDS, SHAPES)), BOARDS):
        substrate, hertz = draw.choice(TWO_LAYER_STOCKS if feed in FEEDS[1::3] else STOCKS)
        options = {"shape": shape, "substrate": substrate, "freq": hertz}
        options |= {"fork": True} if feed == "fork" else {"feed": feed}
        errors = (draw.uniform(-most, most) for most in (0.05, 0.1, 50e-6))
        yield f"{shape}, {feed}, {substrate}, {hertz / 1e9:g} GHz", options, Process(*errors)


def fabricate(patch: Patch, process: Process, frequency_hz: float):
    return check_patch(process.made(patch), frequency_hz, Solver(time_limit_s=86400))


def outcome(found) -> str:
    board = found.compared[0]
    error, coupling = board.diagnosis.frequency_error_pct, board.diagnosis.coupling
    figures = f"{error:+.2f} %, β {coupling:.2f}" if coupling else board.diagnosis.withheld
    return f"{board.reason or board.verdict} ({figures})"


def record_of(patch: Patch, solved) -> dict:
    """A board as it was made, and its S11 over four half-power widths to either side."""
    reach = min(4 / predict(patch).q, 0.15)
    hertz = solved.frequency_hz * np.linspace(1 - reach, 1 + reach, RECORDED_POINTS)
    hertz = hertz.clip(*solved.trace.frequency_hz[[0, -1]])
    hertz = np.linspace(hertz[0], hertz[-1], RECORDED_POINTS)
    values = solved.trace.at(hertz)
    return {
        "made": patch_keys(replace(patch, coupling_factor=1)),
        "frequency_hz": round(solved.frequency_hz),
        "bandwidth_hz": solved.bandwidth_hz and round(solved.bandwidth_hz),
        "s11_db": round(solved.s11_db, 1),
        "span_hz": hertz[[0, -1]].round().tolist(),
        "real": values.real.round(4).tolist(),
        "imaginary": values.imag.round(4).tolist(),
    }


def close_the_loop(options: dict, process: Process, folder: Path) -> dict:
    hertz, target, corrected = options["freq"], folder / "target.toml", folder / "next.toml"
    design = design_patch(**options, out=folder)
    made = fabricate(design.patch, process, hertz)
    model = predict(process.made(design.patch))
    widths = model.bandwidth_hz and made.bandwidth_hz and model.bandwidth_hz / made.bandwidth_hz
    print(
        f"  closed form, told the errors: {model.frequency_hz / made.frequency_hz - 1:+.1%} in "
        f"frequency, {f'{widths - 1:+.0%}' if widths else 'none'} in bandwidth; "
        f"{model.s11_db:.0f} dB for {made.s11_db:.0f} dB"
    )
    first = compare(made.trace, target, out=corrected)
    print(f"  first:  {outcome(first)}", flush=True)
    record = {"target_hz": hertz, "design": patch_keys(design.patch), "second": {"passed": False}}
    record["first"] = {"passed": first.passed} | record_of(process.made(design.patch), made)
    if first.corrected_target is None:
        return record
    # The corrected target holds the diagnosed εr, but the fabricator's stock has not changed.
    revised = replace(design_patch(target=corrected).patch, substrate=design.patch.substrate)
    second = compare(fabricate(revised, process, hertz).trace, corrected)
    print(f"  second: {outcome(second)}", flush=True)
    sizes_m = {"size_m": revised.shape.size_m, "feed_size_m": revised.feed_size_m}
    return record | {"second": {"passed": second.passed} | sizes_m}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, help="Run only these boards.")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument(
        "--record", type=Path, help="Write the results, as tests/reference has them."
    )
    asked = parser.parse_args()
    listed, results = dict(enumerate(boards(asked.seed), 1)), []
    for number in asked.numbers or listed:
        name, options, process = listed[number]
        print(
            f"{number}. {name}: εr {process.eps_r_error:+.1%}, height {process.height_error:+.1%}, "
            f"edges {process.etch_m * 1e6:+.0f} µm",
            flush=True,
        )
        with tempfile.TemporaryDirectory() as folder:
            found = close_the_loop(options, process, Path(folder))
        results.append({"name": f"{number}. {name}"} | found)
    if asked.record:
        asked.record.write_text("".join(f"{json.dumps(r)}\n" for r in results), encoding="utf-8")
    firsts, seconds = (sum(r[which]["passed"] for r in results) for which in ("first", "second"))
    print(f"Of {len(results)}, {firsts} first and {seconds} second boards pass.")
    print(f"The target is {MIN_PASSED} second boards of {BOARDS}.")
    return 0 if len(results) - seconds <= BOARDS - MIN_PASSED else 1


if __name__ == "__main__":
    sys.exit(main())
