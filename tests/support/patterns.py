"""Patterns with known figures, tables of them, and simulated ranges that keep exact time."""

from pathlib import Path

import numpy as np

from antbench.config.bench import BenchFile
from antbench.config.loader import parse_toml
from antbench.instruments.bench import Bench


def beam_db(angle_deg, peak_deg=0.0, width_deg=60.0, floor_db=-25.0):
    """A parabola in dB, whose half-power width is exact."""
    off = (np.asarray(angle_deg, dtype=float) - peak_deg + 180) % 360 - 180
    return np.maximum(-10 * np.log10(2) * (2 * off / width_deg) ** 2, floor_db)


def table(path, header, *columns, separator=","):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    lines = [separator.join(c if isinstance(c, str) else f"{c:.10g}" for c in row) for row in rows]
    path.write_text("\n".join([header] * bool(header) + lines) + "\n", encoding="utf-8")
    return path


def bench_file(positioner="", rest=""):
    text = f"[instruments]\npositioner = {{ {positioner} }}\n[simulation]\n{rest}"
    return parse_toml(text, BenchFile, Path("bench.toml"))


def still_bench(positioner="", operator=None, rest=""):
    """Its clock moves only when something waits, so a busy computer changes nothing."""
    bench = Bench(bench_file(positioner, rest), operator)
    world, clock = bench.simulator.world, [0.0]
    world.now = lambda: clock[0]
    world.wait = lambda seconds: clock.__setitem__(0, clock[0] + max(seconds, 0.0))
    return bench
