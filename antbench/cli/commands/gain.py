"""`antbench gain`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import (
    PATH,
    Command,
    Value,
    bench_option,
    combined,
    force_option,
    freq_unit_option,
    output_options,
)
from antbench.cli.output import Output, tell
from antbench.cli.range_options import (
    frequency_options,
    gate_option,
    noise_floor_option,
    range_file_option,
    receiver_option,
    stray_signal_option,
    text_option,
    via_option,
)
from antbench.cli.standard_output import FileToWrite
from antbench.cli.terminal import TerminalOperator
from antbench.config import quantities
from antbench.files.output import check_writable, write_file

if TYPE_CHECKING:
    from antbench.analysis.gain.result import GainResult


def _reading(flag: str, text: str, *, required: bool = False) -> Callable[[Command], Command]:
    return click.option(flag, metavar="X", multiple=True, required=required, help=text)


def _delivers_gain(job: Command) -> Command:
    """Add the output options to a command whose function returns the result."""

    @click.option(
        "--csv", type=FileToWrite(".csv"), help=meaning("--csv", "It has a row for each frequency.")
    )
    @force_option
    @output_options
    @functools.wraps(job)
    def deliver(csv: Path | None, output: Output, **options: Any) -> None:
        from antbench.files.gain.record import check_record_path, gain_csv
        from antbench.report.gain import gain_report

        if csv and csv.suffix.lower() == ".json":
            raise click.UsageError(f"--csv writes a table, and {csv} is a saved gain's name.")
        if csv:
            check_writable(csv, overwrite=options["force"])
        if out := options.get("out"):
            check_record_path(out, overwrite=options["force"])
        result = job(**options)
        if out:
            tell(f"Wrote {out}")
        output.deliver(result, gain_report(result))
        if csv:
            tell(f"Wrote {write_file(csv, gain_csv(result), overwrite=options['force'])}")

    return deliver


def _distance(owner: str, text: str, *, multiple: bool = True) -> Callable[[Command], Command]:
    kind = Value(quantities.DISTANCE)
    return click.option(f"--{owner}distance", type=kind, multiple=multiple, help=text)


def _phase_centre(owner: str, antenna: str) -> Callable[[Command], Command]:
    flags = f"--{owner}phase-centre", f"--{owner}phase-center"
    text = f"Say how far the phase centre of {antenna} lies behind its front."
    return click.option(*flags, metavar="P", help=text)


def _s11(owner: str, antenna: str) -> Callable[[Command], Command]:
    text = f"Give the S11 of {antenna}: a sweep, -14dB, 0.2, or a VSWR such as 1.5:1."
    return text_option(f"--{owner}-s11", "S", text)


_APART = meaning("--distance")
_STANDARD_APART = "Give the standard's distance from the source, where it differs."
_COLUMNS = meaning("--columns", "Examples are freq:MHz,-,gain:dBi and freq:MHz,s21:dB.")
_distances = _distance("", f"{_APART} Give one for each reading to extrapolate.")
_test_s11 = _s11("test", "the test antenna")
_standard = combined(
    text_option(
        "--standard-gain", "G", "Give the standard's gain: 8dBi, 6dBd, a table or a saved gain."
    ),
    click.option(
        "--standard-gain-kind",
        type=click.Choice(["realized", "ieee"], case_sensitive=False),
        help="Say ieee if that gain leaves out the standard's mismatch.  [default: realized]",
    ),
    _s11("standard", "the standard"),
    _phase_centre("standard-", "the standard"),
    text_option("--axis-start", "VALUE", meaning("--axis-start")),
    text_option("--axis-step", "VALUE", "Give the step between bare levels."),
)
_through_loss = text_option(
    "--through-loss", "L", "Give the loss of an adapter or pad that only the through has."
)
_range = combined(
    _phase_centre("", "the test antenna"),
    text_option("--height", "H", "Give the antennas' height above a floor or ground that is bare."),
    stray_signal_option,
    text_option("--size", "D", "Give the size of the largest antenna, to check the far field."),
    noise_floor_option,
    gate_option,
    click.option(
        "--out",
        type=FileToWrite(".json"),
        help=meaning("--out", "The .json file holds the readings too."),
    ),
)
_files = combined(
    receiver_option,
    range_file_option,
    text_option("--trace", "NAME", meaning("--trace", "An example is S12.")),
    text_option("--s11-trace", "NAME", "Choose the trace of the S11 files, such as S22."),
    freq_unit_option,
)


@click.group()
def command() -> None:
    """Gain with its uncertainty, live or from readings."""


@command.command()
@_reading("--test", "Give the reading with the test antenna.", required=True)
@_reading("--standard", "Give the reading with the standard in its place.", required=True)
@_standard
@frequency_options(required=False, from_files=True)
@_test_s11
@text_option("--receiver-s11", "S", "Give the S11 of the cable's end, to correct the mismatch.")
@_reading(
    "--test-cross", "Give the reading with the test antenna turned by 90°, for the total gain."
)
@_reading("--standard-cross", "If you turned the source instead, give the standard turned with it.")
@_reading("--standard-again", "Give the standard's reading at the end, which shows drift.")
@text_option("--test-cable-loss", "L", "Give the loss of a cable that only the test antenna had.")
@text_option("--standard-cable-loss", "L", "Give the loss of a cable that only the standard had.")
@_distances
@_distance("standard-", _STANDARD_APART)
@_phase_centre("source-", "the source")
@click.option(
    "--columns", metavar="ROLES", multiple=True, help=f"{_COLUMNS} You may repeat the option."
)
@_range
@_files
@_delivers_gain
def compute(**options: Any) -> "GainResult":
    """Gain by comparison with a standard, from readings.

    A reading X is a power (-42dBm), S21 (-36dB) or a file: Touchstone, a table, or a saved gain.
    Repeat a flag for repeated readings. This is also called substitution or gain transfer.

    \b
    antbench gain compute --test -42dBm --standard -38dBm --standard-gain 8dBi
    antbench gain compute --test patch.s2p --standard horn.s2p --standard-gain horn.csv
    """
    from antbench.jobs.gain import compute_gain

    return compute_gain(**options)


@command.command()
@_reading("--pair", "Give the reading between two like antennas.")
@_reading("--ab", "Give the reading between the test antenna A and antenna B.")
@_reading("--ac", "Give the reading between A and C.")
@_reading("--bc", "Give the reading between B and C.")
@frequency_options(required=False, from_files=True)
@_reading("--through", "Give the reading with the two cables joined, or the generator's level.")
@_reading("--through-again", "Give the through's reading at the end, which shows drift.")
@_through_loss
@text_option(
    "--cable-loss",
    "L",
    meaning("--cable-loss", "Give both cables together, if there is no through."),
)
@_test_s11
@_s11("b", "antenna B")
@_s11("c", "antenna C")
@_distances
@_distance("ab-", "Give the distance between A and B, where it differs.")
@_distance("ac-", "Give the distance between A and C, where it differs.")
@_distance("bc-", "Give the distance between B and C, where it differs.")
@_phase_centre("b-", "antenna B")
@_phase_centre("c-", "antenna C")
@click.option("--columns", metavar="ROLES", help=_COLUMNS)
@_range
@_files
@_delivers_gain
def absolute(**options: Any) -> "GainResult":
    """Gain without a standard: two or three antennas, from readings.

    \b
    antbench gain absolute --pair -36dB --distance 2m --freq 2.44GHz
    antbench gain absolute --ab ab.s2p --ac ac.s2p --bc bc.s2p --through cables.s2p --distance 2m
    antbench gain absolute --pair 1m.s2p --distance 1m --pair 3m.s2p --distance 3m
    """
    from antbench.jobs.gain import absolute_gain

    return absolute_gain(**options)


@command.command()
@bench_option()
@frequency_options(required=True)
@click.option(
    "--method",
    type=click.Choice(["comparison", "two-antenna", "three-antenna"], case_sensitive=False),
    default="comparison",
    help="Use a standard antenna, two like antennas, or any three.  [default: comparison]",
)
@via_option
@click.option(
    "--repeats", type=int, help="Take each reading this many times.  [default: 5, or 1 by hand]"
)
@click.option("--circular", is_flag=True, help="Add the partial gain of the antenna turned by 90°.")
@click.option("--recheck/--no-recheck", default=True, help="Read the reference again at the end.")
@click.option("--s11/--no-s11", default=True, help="Take S11 too, if the bench has a VNA.")
@_standard
@_test_s11
@_through_loss
@_distance("", _APART, multiple=False)
@_distance("standard-", _STANDARD_APART, multiple=False)
@click.option("--columns", metavar="ROLES", help=_COLUMNS)
@_range
@_delivers_gain
def measure(**options: Any) -> "GainResult":
    """Measure gain on the bench, step by step.

    Prompts say what to mount. A generator's RF is off while they wait, and on every way out. An
    analyser is silenced for prompts where the model can be, and is left as it was found.

    \b
    antbench gain measure --bench sim --freq 2.44GHz
    antbench gain measure --bench bench.toml --freq 2.4:2.5GHz --out gain.json --report gain.html
    """
    from antbench.jobs.gain_measure import measure_gain

    with TerminalOperator() as operator:
        return measure_gain(operator=operator, **options)


@command.command()
@click.argument("file", type=PATH)
@_delivers_gain
def show(file: Path, force: bool) -> "GainResult":
    """Print a saved gain, or make its report.

    \b
    antbench gain show gain.json --report gain.pdf
    """
    from antbench.jobs.gain import load_gain

    return load_gain(file)
