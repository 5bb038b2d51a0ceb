"""Patterns that the first release recorded, each with the cut that it gave. Today's drivers send
other commands, and must reach the same levels at the same angles."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import antbench
from tests.release.interface import SAMPLES
from tests.support.people import Person

RECORDINGS = zipfile.Path(SAMPLES / "pattern-recordings.zip")
BENCHES = sorted({each.stem for each in RECORDINGS.iterdir()})


def cut_in(text):
    return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1, usecols=(0, 1))


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("name", BENCHES)
def test_it_replays_to_the_same_cut(name):
    Path("traffic.jsonl").write_bytes((RECORDINGS / f"{name}.jsonl").read_bytes())
    lines = [
        f'instruments.{role} = {{ driver = "{driver}", resource = "replay:traffic.jsonl" }}'
        for role, driver in zip(("generator", "meter", "positioner"), name.split("_"), strict=True)
    ]
    Path("bench.toml").write_text("\n".join(lines), encoding="utf-8")
    antbench.measure_pattern(
        "bench.toml", "2.44GHz", step="45deg", relative=True, out="cut", operator=Person()
    )
    recorded = cut_in((RECORDINGS / f"{name}.csv").read_text("utf-8"))
    assert cut_in(Path("cut/cuts.csv").read_text("utf-8")) == pytest.approx(recorded, abs=1e-4)
