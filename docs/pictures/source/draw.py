"""Draws the manual's pictures: `python docs/pictures/source/draw.py [FOLDER]`."""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import cautions
import diagrams

import antbench
from antbench.config.starter import write_starter_files
from antbench.jobs.reports import report_of
from antbench.report.document import Plot
from antbench.report.plotting import render_plot

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[2] / "examples"
DRAWINGS = (
    Plot("patches", "", diagrams.patches, (8, 3.6)),
    Plot("reference-plane", "", diagrams.reference_plane, (7, 3.2)),
    Plot("gain-setup", "", diagrams.gain_setup, (8, 2.3)),
    Plot("angles", "", diagrams.angles, (7, 2.9)),
    Plot("cautions", "", cautions.cautions, (8, 4.4)),
)


def results():
    """Each picture's name, a job's result, and a word in the name of the plot to take from it."""
    shutil.copytree(EXAMPLES / "tutorial", ".", dirs_exist_ok=True)
    shutil.copy(EXAMPLES / "patch.s1p", ".")
    antbench.design_patch(freq="2.44GHz", out="board1")
    antbench.calibrate("bench.toml", start="2GHz", stop="3GHz", points=401, out="cal.json")
    board = antbench.sweep("bench.toml", calibration="cal.json", out="board1.s1p")
    yield "analyze", antbench.analyze("patch.s1p", band="wifi2.4"), ""
    yield "distance", antbench.sweep("with-cable.toml", calibration="cal.json"), "distance"
    yield "compare", antbench.compare(board, "board1/target.toml"), ""
    yield "gain", antbench.measure_gain("sim", "2.3:2.6GHz", points=16), ""
    yield "pattern", antbench.measure_pattern("sim", "2.44GHz", step="5deg", plane="both"), ""
    yield "match", antbench.design_match(28 - 8j, freq="2.44GHz", kind="lc"), "network"
    plan = write_starter_files(Path("line"), force=False)[2]
    with antbench.Jig(plan, bench="sim", db="results.db") as jig:
        for number in range(60):
            jig.test(f"SN{number:03}")
    yield "yield", antbench.result_stats("results.db"), "frequency"


def main():
    folder = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else HERE.parent
    for plot in DRAWINGS:
        (folder / f"{plot.name}.png").write_bytes(render_plot(plot, "png"))
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, result, word in results():
            report = report_of(result)
            plot = next(each for each in report.plots if word in each.name)
            image = render_plot(plot, "png", titled=True, simulated=report.simulated)
            (folder / f"{name}.png").write_bytes(image)


if __name__ == "__main__":
    main()
