"""`antbench analyze`."""

from pathlib import Path
from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Value, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.standard_output import FileToWrite
from antbench.cli.sweep_options import residual_options, sweep_file_options
from antbench.cli.terminal import TerminalOperator
from antbench.config import quantities
from antbench.errors import InputError

_DECIBELS = Value(quantities.DECIBELS)


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@sweep_file_options
@click.option(
    "--return-loss",
    type=_DECIBELS,
    help="Count as a band what has at least this return loss.  [default: 10dB]",
)
@click.option(
    "--vswr", type=Value(quantities.VSWR), help="Count as a band what has at most this VSWR."
)
@click.option(
    "--at",
    type=Value(quantities.FREQUENCY),
    multiple=True,
    help="Give the figures at this frequency too.",
)
@click.option(
    "--band",
    metavar="LOW:HIGH|NAME",
    multiple=True,
    help=meaning("--band", "You get the worst match over it."),
)
@click.option(
    "--z0",
    metavar="OHM",
    help=meaning("--z0", "The sweep is renormalised to it. It may be complex, as in 16-170j."),
)
@click.option(
    "--velocity-factor",
    type=Value(quantities.VELOCITY_FACTOR),
    help="Turn delays into distances with this factor of the cable.  [default: 0.66]",
)
@residual_options
@click.option(
    "--csv", type=FileToWrite(".csv"), help=meaning("--csv", "It has a row for each file.")
)
@click.option("--points-csv", type=FileToWrite(".csv"), help="Write one row for each frequency.")
@force_option
@output_options
def command(
    paths: tuple[str, ...],
    csv: Path | None,
    points_csv: Path | None,
    force: bool,
    output: Output,
    **options: Any,
) -> None:
    """Return loss, VSWR, impedance and bands of saved sweeps.

    A PATH is a file, a folder or a wildcard. Touchstone, CITI, analysers' and simulators' exports
    and typed tables (CSV, xlsx) are told apart by their content. A file that cannot be read is
    reported, the rest go on, and the exit code is 2.

    \b
    antbench analyze patch.s1p --at 2.44GHz --band 2.4:2.4835GHz
    antbench analyze lot7/ --csv lot7.csv --report lot7.html
    """
    from antbench.files.analysis_csv import write_lot_csv, write_points_csv
    from antbench.files.json_text import to_json
    from antbench.jobs.analyze import analyze_lot
    from antbench.jobs.lots import usable_cores
    from antbench.report.reflection import analysis_report

    files = _files_to_read(paths, [path for path in (csv, points_csv) if path], force)
    if points_csv and len(files) > 1:
        raise InputError(f"--points-csv takes one file, and {len(files)} were given.")
    with TerminalOperator() as operator:
        lot = analyze_lot(files, operator=operator, processes=usable_cores(), **options)
    if lot.analyses:
        output.deliver(lot.results, analysis_report(lot))
    elif output.as_json:
        click.echo(to_json(lot.results))
    if csv:
        tell(f"Wrote {write_lot_csv(csv, lot.results, force=force)}")
    if points_csv and lot.analyses and (trace := lot.analyses[0].trace):
        tell(f"Wrote {write_points_csv(points_csv, trace, force=force)}")
    for refused in lot.refused:
        tell(f"Error: {refused.error}")
    if lot.refused:
        click.get_current_context().exit(InputError.exit_code)


def _files_to_read(paths: tuple[str, ...], exports: list[Path], force: bool) -> list[str]:
    """Without the earlier exports that a wildcard caught. No sweep is written over."""
    from antbench.files.analysis_csv import check_export_path, is_export
    from antbench.files.paths import expand_paths, identity

    if len(set(map(identity, exports))) < len(exports):
        raise InputError("Give --csv and --points-csv different names.")
    files = expand_paths(paths)
    for export in exports:
        check_export_path(export, force=force)
        written = identity(export)
        others = [file for file in files if identity(file) != written]
        if len(others) < len(files) and not (others and is_export(export)):
            raise InputError(f"{export} is one of the files to read. Export to another name.")
        files = others
    return files
