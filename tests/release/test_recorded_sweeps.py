"""Sweeps that the first release recorded from each analyser, with the files that it saved. Today's
drivers send other commands, and must reach the same values."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import antbench
from tests.release.interface import SAMPLES

RECORDINGS = zipfile.Path(SAMPLES / "sweep-recordings.zip")
SAVED = sorted(each.name for each in RECORDINGS.iterdir() if each.suffix != ".jsonl")
SPAN = {"start": 2.3e9, "stop": 2.6e9}
OPTIONS = {
    "span": SPAN | {"points": 21, "s21": True, "averages": 2, "if_bandwidth": 300.0},
    "long": SPAN | {"points": 104},
    "one": {"start": 2.44e9, "stop": 2.44e9},
    "panel": {},
}


def numbers_in(text):
    return np.loadtxt(text.splitlines(), comments=("!", "#"))


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("saved", SAVED)
def test_it_replays_to_the_same_sweep(saved):
    name = Path(saved).stem
    Path("traffic.jsonl").write_bytes((RECORDINGS / f"{name}.jsonl").read_bytes())
    result = antbench.sweep(vna="replay:traffic.jsonl", out=saved, **OPTIONS[name.split("_")[1]])
    recorded = numbers_in((RECORDINGS / saved).read_text("utf-8"))
    assert numbers_in(Path(saved).read_text("utf-8")) == pytest.approx(recorded, rel=1e-9)
    assert "taken again" not in " ".join(result.warnings)
