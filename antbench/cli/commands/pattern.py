"""`antbench pattern`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import (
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
from antbench.cli.standard_output import FileToWrite, FolderToWrite
from antbench.cli.terminal import TerminalOperator
from antbench.config import quantities

if TYPE_CHECKING:
    from antbench.analysis.pattern.result import PatternResult

_SPELLINGS = {"analyse": "analyze", "polarization": "polarisation"}
_FILE_OPTIONS = (
    "unit",
    "angle_column",
    "level_column",
    "freq_unit",
    "turn_time",
    "columns",
    "axis_start",
    "axis_step",
    "stray_signal",
)


class _Spellings(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return super().get_command(ctx, _SPELLINGS.get(cmd_name, cmd_name))


_UNITS = "dB, dBi, dBd, dBm, linear (a power ratio), voltage or attenuation"
_BY_HEADER = "from the column with this header, or with this number from 1."
_table_options = combined(
    text_option("--unit", "U", f"Give the unit of a table's levels: {_UNITS}."),
    text_option("--angle-column", "C", f"Take the angles {_BY_HEADER}"),
    text_option("--level-column", "C", f"Take the levels {_BY_HEADER}"),
    freq_unit_option,
    click.option(
        "--turn-time",
        type=Value(quantities.DURATION),
        help="Say how long one steady turn took, for a file of levels against time.",
    ),
    text_option("--columns", "ROLES", meaning("--columns", "An example is angle:deg,-,level:dBm.")),
    text_option("--axis-start", "VALUE", meaning("--axis-start")),
    text_option("--axis-step", "VALUE", "Give the step between bare levels."),
)
_error_options = combined(
    stray_signal_option,
    text_option(
        "--angle-error", "A", "State how far any angle may be off.  [assumed: one step, up to 1deg]"
    ),
    noise_floor_option,
    receiver_option,
    text_option(
        "--gain-uncertainty",
        "U",
        "State the uncertainty of the file's gain or EIRP, at k = 2.  [assumed: 1dB]",
    ),
    range_file_option,
)


def _link_options(*, required: bool) -> Callable[[Command], Command]:
    return combined(
        bench_option(required=required), frequency_options(required=required), via_option
    )


def _delivers_pattern(job: Command) -> Command:
    """Add the output options to a command whose function returns the result."""

    @click.option(
        "--csv", type=FileToWrite(".csv"), help=meaning("--csv", "It has a row for each reading.")
    )
    @click.option("--msi", type=FileToWrite(".msi"), help="Write two cuts as a Planet .msi file.")
    @click.option(
        "--figures", type=FileToWrite(".csv"), help="Write the figures at each frequency as .csv."
    )
    @force_option
    @output_options
    @functools.wraps(job)
    def deliver(
        csv: Path | None, msi: Path | None, figures: Path | None, output: Output, **options: Any
    ) -> None:
        from antbench.jobs.pattern import check_export, export_figures, export_pattern
        from antbench.report.pattern import pattern_report

        for flag, table in (("--csv", csv), ("--figures", figures)):
            if table and table.suffix.lower() != ".csv":
                raise click.UsageError(f"{flag} needs a name that ends in .csv, not {table}.")
        if figures and csv and figures.absolute() == csv.absolute():
            raise click.UsageError("--csv and --figures need different names.")
        if figures:
            check_export(figures, force=options["force"])
        if msi and msi.suffix.lower() not in (".msi", ".pln"):
            raise click.UsageError(f"--msi needs a name that ends in .msi or .pln, not {msi}.")
        if msi and options.get("relative"):
            raise click.UsageError("An MSI file states a gain. Leave out --relative or --msi.")
        exports = [check_export(path, force=options["force"]) for path in (csv, msi) if path]
        if msi and options.get("plane", "both") != "both" and not options["sphere"]:
            raise click.UsageError("An MSI file holds two cuts. Add --plane both.")
        result = job(**options)
        output.deliver(result, pattern_report(result))
        for path in exports:
            for written in export_pattern(result, path, force=options["force"]):
                tell(f"Wrote {written}")
        if figures:
            tell(f"Wrote {export_figures(result, figures, force=options['force'])}")

    return deliver


@click.group(cls=_Spellings)
def command() -> None:
    """Radiation patterns and polarisation, live or from files."""


@command.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--freq",
    type=Value(quantities.FREQUENCY),
    help=meaning("--freq", "The file's others are left out."),
)
@click.option("--peak-gain", type=Value(quantities.GAIN), help="Put the peak at this gain.")
@click.option(
    "--simulated",
    metavar="FILE",
    multiple=True,
    help="Compare the measurement with this solver's file. Repeat it for a file of each plane.",
)
@click.option("--eirp", is_flag=True, help="Take dBm as EIRP, so that a sphere gives the TRP.")
@gate_option
@_error_options
@_table_options
@_delivers_pattern
def analyze(files: tuple[str, ...], force: bool, **options: Any) -> "PatternResult":
    """Peak, beamwidth, front-to-back and side lobes of saved patterns, with uncertainties.

    FILE is a table, the export of a solver or a chamber, an MSI Planet or NSMA file, the folder
    of a measurement, or a folder with one .s2p file for each angle. Several files are taken as
    cuts of one antenna.

    \b
      antbench pattern analyze turntable.csv --report pattern.html
      antbench pattern analyze h_plane.csv e_plane.csv --freq 2.44GHz --msi yagi.msi
      antbench pattern analyze log.txt --columns angle:deg,-,level:dBm
      antbench pattern analyze turntable.csv --simulated cst.txt --stray-signal -35dB
    """
    from antbench.jobs.pattern import analyze_pattern

    return analyze_pattern(files, **options)


@command.command()
@_link_options(required=True)
@click.option(
    "--out",
    type=FolderToWrite(),
    required=True,
    help=meaning("--out", "The folder gets each point as it is taken."),
)
@click.option(
    "--step",
    type=Value(quantities.ANGLE),
    help="Turn in steps of this angle.  [default: 5deg, or 15deg for a sphere]",
)
@click.option(
    "--plane",
    type=click.Choice(["E", "H", "both"], case_sensitive=False),
    default="E",
    help="Take the cut in this plane, or in both.  [default: E]",
)
@click.option("--cross", is_flag=True, help="Take each cut cross-polar as well.")
@click.option(
    "--sphere", is_flag=True, help="Take the whole sphere, for directivity and efficiency."
)
@click.option(
    "--span",
    type=Value(quantities.ANGLE, is_range=True),
    help="Take only this part of a turn, such as -90:90deg.",
)
@click.option("--continuous", is_flag=True, help="Read while the table turns.")
@click.option("--settle", type=Value(quantities.DURATION), help="Wait this long after each move.")
@click.option(
    "--relative", is_flag=True, help="Skip the standard antenna, so that the levels are not gains."
)
@gate_option
@click.option("--resume", is_flag=True, help="Go on with the measurement in --out.")
@_delivers_pattern
def measure(**options: Any) -> "PatternResult":
    """Turn the antenna and read every frequency at each angle.

    Levels are realized gain in dBi when the bench file names a standard antenna.

    \b
      antbench pattern measure --bench sim --freq 2.44GHz --step 5deg --out cut
      antbench pattern measure --bench bench.toml --freq 2.4:2.5GHz --plane both --cross --out all
    """
    from antbench.jobs.pattern import measure_pattern

    with TerminalOperator() as operator:
        return measure_pattern(**options, operator=operator)


@command.command()
@click.argument("file", required=False)
@click.option(
    "--components",
    nargs=2,
    metavar="A B",
    help="Give E_θ and E_φ, or horizontal and vertical, as -3dB@90deg or 0.5-0.5j.",
)
@_link_options(required=False)
@click.option(
    "--step", type=Value(quantities.ANGLE), help="Turn in steps of this angle.  [default: 15deg]"
)
@click.option(
    "--by",
    type=click.Choice(["hand", "roll", "azimuth"], case_sensitive=False),
    help="Turn the source by hand, the antenna on the roll axis, or the source on the "
    "positioner's first axis.  [default: roll where there is one, else hand]",
)
@click.option(
    "--out",
    type=FileToWrite(".csv"),
    help=meaning("--out", "It is a .csv file of the live readings."),
)
@stray_signal_option
@_table_options
@force_option
@output_options
def polarisation(
    file: str | None, components: tuple[str, str] | None, output: Output, **options: Any
) -> None:
    """Axial ratio, tilt and sense.

    From a FILE of a linear probe's angle, level and perhaps phase; live, with --bench and --freq;
    or from two --components. Angles count clockwise as seen from behind the antenna under test.

    \b
      antbench pattern polarisation probe.csv
      antbench pattern polarisation --bench sim --freq 2.44GHz
      antbench pattern polarisation --components 0dB@0 -1dB@-85
    """
    from antbench.jobs import polarisation as jobs
    from antbench.report.polarisation import polarisation_report

    given = {name: value for name, value in options.items() if value not in (None, (), False)}
    of_table = {name: given.pop(name) for name in _FILE_OPTIONS if name in given}
    if file and not (components or given):
        result = jobs.analyze_polarisation(file, **of_table)
    elif components and not (file or given or of_table.keys() - {"stray_signal"}):
        result = jobs.polarisation_of(*components, **of_table)
    elif {"bench", "freq"} <= given.keys() and not (file or components or of_table):
        with TerminalOperator() as operator:
            result = jobs.measure_polarisation(**given, operator=operator)
        if "out" in given:
            tell(f"Wrote {given['out']}")
    else:
        raise click.UsageError(
            "Give one of: a FILE, --components, or --bench with --freq; each with its own options."
        )
    output.deliver(result, polarisation_report(result))
