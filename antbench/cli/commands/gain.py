"""`antbench gain`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from antbench.cli.options import (
    PATH,
    Command,
    Value,
    bench_option,
    combined,
    force_option,
    output_options,
)
from antbench.cli.output import Output, tell
from antbench.cli.terminal import TerminalOperator
from antbench.config import quantities
from antbench.files.output import check_writable, write_file

if TYPE_CHECKING:
    from antbench.analysis.gain.result import GainResult


def _reading(flag: str, text: str, *, required: bool = False) -> Callable[[Command], Command]:
    return click.option(flag, metavar="X", multiple=True, required=required, help=text)


def _frequencies(*, required: bool) -> Callable[[Command], Command]:
    text = "A frequency, or a range as 2.4:2.5GHz. May be repeated."
    default = "11" if required else "the files' own"
    return combined(
        click.option("--freq", metavar="F", multiple=True, required=required, help=text),
        click.option("--points", type=int, help=f"In a range.  [default: {default}]"),
    )


def _delivers_gain(job: Command) -> Command:
    """Add the output options to a command whose function returns the result."""

    @click.option("--csv", type=PATH, metavar="FILE", help="Write one row for each frequency.")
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


def _phase_centre(owner: str, text: str) -> Callable[[Command], Command]:
    flags = f"--{owner}phase-centre", f"--{owner}phase-center"
    return click.option(*flags, metavar="P", help=text)


_distances = _distance(
    "", "The antennas' fronts are this far apart. Give one for each reading to extrapolate."
)
_test_s11 = click.option(
    "--test-s11", metavar="S", help="A sweep, -14dB, |Γ| or VSWR as 1.5:1: gives gain too."
)
_standard = combined(
    click.option("--standard-gain", metavar="G", help="8dBi, 6dBd, a table or a saved gain."),
    click.option(
        "--standard-gain-kind",
        type=click.Choice(["realized", "ieee"], case_sensitive=False),
        help="ieee leaves out the standard's mismatch.  [default: realized]",
    ),
    click.option("--standard-s11", metavar="S", help="As --test-s11."),
    _phase_centre("standard-", "The standard's phase centre lies this far behind its front."),
    click.option("--axis-start", metavar="F", help="A list of gains starts at this frequency."),
    click.option("--axis-step", metavar="F", help="Its frequencies are this far apart."),
)
_through_loss = click.option(
    "--through-loss", metavar="L", help="Of an adapter or pad that only the through has."
)
_range = combined(
    _phase_centre("", "The test antenna's phase centre lies this far behind its front."),
    click.option("--height", metavar="H", help="The antennas stand this high above a bare floor."),
    click.option("--stray-signal", metavar="X", help="All echoes."),
    click.option("--size", metavar="D", help="Of the largest antenna, to check the far field."),
    click.option("--noise-floor", metavar="X", help="The receiver's, as -75dBm or -100dB."),
    click.option("--gate", metavar="T", help="Keep 12ns from the direct signal on, or 5:20ns."),
    click.option("--out", type=PATH, metavar="FILE", help="Save result and readings as .json."),
)
_COLUMNS = "Name each column of a table, as in freq:MHz,-,gain:dBi."
_files = combined(
    click.option(
        "--receiver",
        type=click.Choice(["power-meter", "spectrum-analyser", "vna"], case_sensitive=False),
        help="Say what took the readings. Only in a power meter does noise add as power.",
    ),
    click.option("--bench", metavar="FILE", help="A bench file, for its [range] table."),
    click.option("--trace", metavar="T", help="Which trace of the readings' files, as S12."),
    click.option("--s11-trace", metavar="T", help="Which trace of the S11 files, as S22."),
    click.option(
        "--freq-unit", metavar="U", help="Hz, kHz, MHz or GHz, for files that state none."
    ),
)


@click.group()
def command() -> None:
    """Gain with its uncertainty, live or from readings."""


@command.command()
@_reading("--test", "The reading with the test antenna.", required=True)
@_reading("--standard", "The reading with the standard in its place.", required=True)
@_standard
@_frequencies(required=False)
@_test_s11
@click.option("--receiver-s11", metavar="S", help="At the cable's end; corrects the mismatch.")
@_reading("--test-cross", "Turned by 90°, for the total gain in circular polarisation.")
@_reading("--standard-cross", "If the source was turned for that: the standard turned with it.")
@_reading("--standard-again", "The standard at the end, which shows drift.")
@click.option("--test-cable-loss", metavar="L", help="Of a cable that only the test antenna had.")
@click.option("--standard-cable-loss", metavar="L", help="Of one that only the standard had.")
@_distances
@_distance("standard-", "The standard stood this far from the source.")
@_phase_centre("source-", "The source's phase centre lies this far behind its front.")
@click.option("--columns", metavar="LIST", multiple=True, help=f"{_COLUMNS} May be repeated.")
@_range
@_files
@_delivers_gain
def compute(**options: Any) -> "GainResult":
    """Gain by comparison with a standard, from readings.

    A reading X is a power (-42dBm), S21 (-36dB) or a file: Touchstone, a table, or a saved gain.
    Repeat a flag for repeated readings.

    \b
    antbench gain compute --test -42dBm --standard -38dBm --standard-gain 8dBi
    antbench gain compute --test patch.s2p --standard horn.s2p --standard-gain horn.csv
    """
    from antbench.jobs.gain import compute_gain

    return compute_gain(**options)


@command.command()
@_reading("--pair", "The link between two like antennas.")
@_reading("--ab", "The link between the test antenna A and antenna B.")
@_reading("--ac", "The link between A and C.")
@_reading("--bc", "The link between B and C.")
@_frequencies(required=False)
@_reading("--through", "The reading with the two cables joined, or the generator's level.")
@_reading("--through-again", "The through at the end, which shows drift.")
@_through_loss
@click.option("--cable-loss", metavar="L", help="Of both cables, where no through removes it.")
@_test_s11
@click.option("--b-s11", metavar="S", help="Of antenna B.")
@click.option("--c-s11", metavar="S", help="Of antenna C.")
@_distances
@_distance("ab-", "A and B stood this far apart.")
@_distance("ac-", "A and C stood this far apart.")
@_distance("bc-", "B and C stood this far apart.")
@_phase_centre("b-", "B's phase centre lies this far behind its front.")
@_phase_centre("c-", "C's phase centre lies this far behind its front.")
@click.option("--columns", metavar="LIST", help="Name each column, as in freq:MHz,s21:dB.")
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
@_frequencies(required=True)
@click.option(
    "--method",
    type=click.Choice(["comparison", "two-antenna", "three-antenna"], case_sensitive=False),
    default="comparison",
    help="With a standard antenna, two like antennas, or any three.  [default: comparison]",
)
@click.option(
    "--via",
    type=click.Choice(["meter", "vna"], case_sensitive=False),
    help="What reads the link.  [default: generator and meter, if the bench has them]",
)
@click.option("--repeats", type=int, help="Of each reading.  [default: 5, or 1 by hand]")
@click.option("--circular", is_flag=True, help="Add the partial gain of the antenna turned by 90°.")
@click.option("--recheck/--no-recheck", default=True, help="Read the reference again at the end.")
@click.option("--s11/--no-s11", default=True, help="Take S11 too, if the bench has a VNA.")
@_standard
@_test_s11
@_through_loss
@_distance("", "The antennas' fronts are this far apart.", multiple=False)
@_distance("standard-", "The standard stands this far from the source.", multiple=False)
@click.option("--columns", metavar="LIST", help=_COLUMNS)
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
