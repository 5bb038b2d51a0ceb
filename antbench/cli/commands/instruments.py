"""`antbench instruments`."""

import click

from antbench.cli.options import bench_option, json_option
from antbench.cli.output import Output
from antbench.cli.terminal import TerminalOperator
from antbench.errors import InputError, StationError


@click.group()
def command() -> None:
    """Find instruments, and try those of a bench."""


@command.command("list")
@click.option("--lan", is_flag=True, help="Also broadcast on the local network.")
@json_option
def list_attached(lan: bool, as_json: bool) -> None:
    """Find what is attached by USB, GPIB or a serial port.

    Gives each instrument's line for a bench file.

    \b
    antbench instruments list --lan
    """
    from antbench.jobs.instruments import list_instruments
    from antbench.report.instruments import attached_report

    attached = list_instruments(lan=lan)
    Output(as_json).deliver(attached, attached_report(attached))


@command.command()
@click.argument("file", required=False)
@bench_option(required=False)
@json_option
def check(file: str | None, bench: str | None, as_json: bool) -> None:
    """Try each instrument of a bench, and say what is wrong.

    The analyser sweeps once. No generator is switched on, and nothing moves. The exit code is 3
    if any instrument fails.

    \b
    antbench instruments check --bench bench.toml
    """
    from antbench.jobs.instruments import check_instruments
    from antbench.report.instruments import bench_check_report

    if not (named := bench or file) or (bench and file):
        raise InputError("Name one bench: --bench FILE, or --bench sim for the simulated one.")
    with TerminalOperator() as operator:
        result = check_instruments(named, operator=operator)
    Output(as_json).deliver(result, bench_check_report(result))
    if not result.ok:
        click.get_current_context().exit(StationError.exit_code)
