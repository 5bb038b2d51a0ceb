"""The whole loop on the simulated bench: design, measure, diagnose, correct, measure again."""

from pathlib import Path

from antbench.config.bench import BenchFile
from antbench.config.simulation import Simulation
from antbench.config.target_text import target_for
from antbench.errors import InputError
from antbench.files.output import PathLike, check_writable, write_file
from antbench.instruments.bench import Bench
from antbench.interaction import Operator
from antbench.jobs.compare import compare
from antbench.jobs.design import design_patch
from antbench.jobs.gain_measure import measure_gain
from antbench.jobs.pattern import measure_pattern
from antbench.jobs.sweep import sweep
from antbench.report.demo import Demo

FREQUENCY = "2.44GHz"
DELIVERED_EPS_R = 4.6
REPORT = "report.html"
_MARK = ".antbench-demo"
_OUTPUTS = (
    "target.toml",
    "first.s1p",
    "corrected.toml",
    "second.s1p",
    "gain.json",
    "pattern",
    REPORT,
)


def run_demo(folder: PathLike, *, force: bool = False, operator: Operator | None = None) -> Demo:
    """An earlier demo in `folder` is replaced; anything else of the same name needs `force`."""
    operator, out = operator or Operator(), Path(folder)
    _claim(out, force)
    target, first_out, corrected, second_out, gain_out, pattern_out, _ = map(out.joinpath, _OUTPUTS)

    operator.tell("Designing the patch for FR-4, and sweeping a board made on other laminate.")
    design = design_patch(freq=FREQUENCY, substrate="FR-4")
    write_file(target, target_for(design.patch, design.frequency_hz).text, overwrite=True)
    first = sweep(_board_made_to(target), out=first_out, force=True)
    first_found = compare(first_out, target, out=corrected, force=True)

    operator.tell("Measuring the corrected board: S11, gain against a standard horn, pattern.")
    with Bench(_board_made_to(corrected)) as bench:
        second = sweep(bench, out=second_out, force=True)
        gain = measure_gain(
            bench, "2.34:2.54GHz", points=11, test_s11=second_out, out=gain_out, force=True
        )
        pattern = measure_pattern(bench, FREQUENCY, plane="both", out=pattern_out, force=True)
    second_found = compare(second_out, corrected, gain=gain, pattern=pattern)
    return Demo(design, DELIVERED_EPS_R, first, first_found, second, gain, pattern, second_found)


def _board_made_to(target: Path) -> BenchFile:
    return BenchFile(simulation=Simulation(design=str(target), eps_r=DELIVERED_EPS_R))


def _claim(folder: Path, force: bool) -> None:
    if not (force or check_writable(folder / _MARK, overwrite=True).exists()):
        for name in _OUTPUTS:
            if (folder / name).exists():
                raise InputError(f"{folder / name} exists. Choose another --out, or use --force.")
    write_file(folder / _MARK, "The demo may replace its files in this folder.\n", overwrite=True)
