"""`antbench analyze` beside a plain scikit-rf script, each as a whole process."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import antbench

POINTS = 1601
SCRIPT = """
import pathlib, sys, skrf
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    print(path, skrf.Network(str(path)).s_db[:, 0, 0].min())
"""
LONG_POINTS = 1_000_000
READ = "import sys; from antbench.files.sweep.read import read_trace; read_trace(sys.argv[1])"
# A frequency and a complex value.
TRACE_BYTES = POINTS * 24


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int | None


def write_lot(folder: Path, count: int) -> Path:
    """Patches near 2.44 GHz, as a PNA saves them. Past 100 files the contents repeat."""
    folder.mkdir()
    random, frequency = np.random.default_rng(1), np.linspace(2e9, 2.8e9, POINTS)
    for index in range(count):
        path = folder / f"board{index}.s1p"
        if index >= 100:
            shutil.copyfile(folder / f"board{index % 100}.s1p", path)
            continue
        resonance = random.normal(2.44e9, 1e7)
        ohm = 56 / (1 + 25j * (frequency / resonance - resonance / frequency))
        gamma = 0.97 * (ohm - 50) / (ohm + 50) + random.normal(0, 5e-4, POINTS)
        rows = np.column_stack([frequency, 20 * np.log10(abs(gamma)), np.angle(gamma, deg=True)])
        np.savetxt(path, rows, fmt="%.0f %.6e %.6e", header="# Hz S dB R 50", comments="")
    return folder


def run(*arguments: str | Path) -> Cost:
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        else:
            status, peak = process.wait(), None
    if status:
        sys.exit(f"{arguments} failed")
    return Cost(time.perf_counter() - started, peak)


def fastest(repeats: int, *commands: tuple[str | Path, ...]) -> list[Cost]:
    """The commands take turns, so that a busy spell slows them alike."""
    rounds = [[run(*command) for command in commands] for _ in range(repeats)]
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]


def show(what: str, ratio: float, target: float, detail: str) -> bool:
    verdict = "met" if ratio <= target else "MISSED"
    print(f"{what:<52}{ratio:5.2f}  target <= {target:<5}{verdict:<7} {detail}", flush=True)
    return ratio <= target


def beside_script(what: str, folder: Path, repeats: int, target: float) -> tuple[bool, Cost]:
    ours = ("-m", "antbench", "analyze", folder)
    script, *costs = fastest(repeats, ("-c", SCRIPT, folder), ours, (*ours, "--json"))
    met = [
        show(
            f"{what}{form}, time / script's",
            cost.seconds / script.seconds,
            target,
            f"{cost.seconds:.2f} s / {script.seconds:.2f} s",
        )
        for form, cost in zip(("", " with --json"), costs, strict=True)
    ]
    return all(met), costs[0]


def long_table(folder: Path) -> bool:
    """The same million rows as CSV and as Touchstone. Only reading them is timed."""
    frequency = np.linspace(2e9, 2.8e9, LONG_POINTS)
    ohm = 56 / (1 + 25j * (frequency / 2.44e9 - 2.44e9 / frequency))
    gamma = (ohm - 50) / (ohm + 50)
    rows = np.column_stack([frequency, gamma.real, gamma.imag])
    table, touchstone = folder / "long.csv", folder / "long.s1p"
    np.savetxt(table, rows, "%.0f,%.6e,%.6e", header="Freq (Hz),S11 real,S11 imag", comments="")
    np.savetxt(touchstone, rows, "%.0f %.6e %.6e", header="# Hz S RI R 50", comments="")
    ours, theirs = fastest(3, ("-c", READ, table), ("-c", READ, touchstone))
    detail = f"{ours.seconds:.2f} s / {theirs.seconds:.2f} s"
    return show("1,000,000 rows, CSV / Touchstone", ours.seconds / theirs.seconds, 1.5, detail)


def main() -> int:
    # As an installation does, and as scikit-rf has been.
    compileall.compile_dir(Path(antbench.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        one_met, _ = beside_script("1 file", write_lot(Path(scratch, "one"), 1), 9, 1.3)
        lot_met, small = beside_script("1000 files", write_lot(Path(scratch, "lot"), 1000), 3, 0.67)
        large = run("-m", "antbench", "analyze", write_lot(Path(scratch, "large"), 10_000))
        table_met = long_table(Path(scratch))
    met = [one_met, lot_met, table_met]
    ratio, detail = large.seconds / small.seconds / 10, f"{large.seconds:.1f} s in all"
    met.append(show("10,000 files, time a file / that of 1000", ratio, 1.1, detail))
    if large.peak_bytes and small.peak_bytes:
        each = (large.peak_bytes - small.peak_bytes) / 9000
        detail = f"{each / 1e3:.1f} kB a file, {large.peak_bytes / 1e6:.0f} MB in all"
        met.append(show("10,000 files, memory a file / a trace's", each / TRACE_BYTES, 0.2, detail))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
