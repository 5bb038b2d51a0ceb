"""`antbench compare`."""

from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.standard_output import FileToWrite, without_stand_in
from antbench.cli.sweep_options import on_caution_option, sweep_file_options
from antbench.cli.terminal import TerminalOperator
from antbench.errors import InputError


@click.command()
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option(
    "--target", type=PATH, metavar="FILE", help=meaning("--target", "Its limits give the verdict.")
)
@click.option(
    "--simulated", metavar="FILE", help="Compare the measurement with this solver's file."
)
@click.option(
    "--simulated-trace", metavar="NAME", help="Choose one of the traces in the simulated file."
)
@click.option(
    "--simulated-columns", metavar="ROLES", help="Say what each column of the simulated file is."
)
@click.option(
    "--gain", metavar="G", help="Judge this realized gain: a saved result, a table or a value."
)
@click.option(
    "--pattern",
    metavar="FILE",
    multiple=True,
    help="Judge this pattern. You may repeat the option.",
)
@click.option(
    "--polarisation", metavar="FILE", help="Judge the axial ratio from this turn of a probe."
)
@click.option(
    "--decision",
    type=click.Choice(("simple", "guarded", "conditional"), case_sensitive=False),
    help="Say how uncertainty counts, in place of the target's rule.",
)
@on_caution_option
@sweep_file_options
@click.option(
    "--out",
    type=FileToWrite(".toml", in_place=True),
    help=meaning("--out", "It is the target for the next board."),
)
@force_option
@output_options
def command(paths: tuple[str, ...], output: Output, **options: Any) -> None:
    """Compare measurements with a target or a simulation, and say what to change.

    A PATH is a sweep, a folder or a wildcard; several sweeps are taken as one lot. `design --out`
    and `init` write a target, or type one, such as the two lines `frequency = "2.44 GHz"` and
    `vswr = 2`. The exit code is 1 unless every file passes, and 2 if one cannot be read.

    \b
    antbench compare board.s1p --target target.toml --out next.toml
    antbench compare board.s1p --simulated cst.txt
    antbench compare lot7/ --target target.toml --report lot7.html
    """
    from antbench.files.json_text import to_json
    from antbench.jobs.compare import compare
    from antbench.jobs.lots import usable_cores
    from antbench.report.compare import compare_report

    with TerminalOperator() as operator:
        found = compare(paths, operator=operator, processes=usable_cores(), **options)
    if found.compared:
        output.deliver(found.results, compare_report(found))
    elif output.as_json:
        click.echo(to_json(found.results))
    if found.corrected_target:
        path = found.corrected_target
        named = path if without_stand_in(str(path)) == str(path) else "FILE"
        tell(f"Wrote {path}. For its board files: antbench design --target {named} --out DIR")
    for refused in found.refused:
        tell(f"Error: {refused.error}")
    if not found.passed:
        click.get_current_context().exit(InputError.exit_code if found.refused else 1)
