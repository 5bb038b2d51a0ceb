"""`antbench instruments`."""

from pathlib import Path
from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import BENCH_HELP, PATH, Value, bench_option, force_option, json_option
from antbench.cli.output import Output
from antbench.cli.terminal import TerminalOperator
from antbench.config.quantities import FREQUENCY, POWER
from antbench.errors import InputError, StationError


@click.group()
def command() -> None:
    """Find instruments, try those of a bench, and prove their drivers."""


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


@command.command()
@click.option("--bench", metavar="FILE", help=BENCH_HELP)
@click.option(
    "--role",
    multiple=True,
    type=click.Choice(["vna", "generator", "meter", "positioner"], case_sensitive=False),
    help="Test only this instrument. Repeat it to name several.",
)
@click.option(
    "--standard",
    multiple=True,
    type=click.Choice(["open", "short", "load", "through"], case_sensitive=False),
    help="Name the standard that is on the analyser now. Repeat it to be asked for more.",
)
@click.option("--cabled", is_flag=True, help="Say that a cable joins the generator to the meter.")
@click.option("--move", is_flag=True, help="Let the positioner turn by 30° and back.")
@click.option(
    "--freq",
    type=Value(FREQUENCY),
    help=meaning("--freq", "The default is 300 MHz, or within the analyser's own span."),
)
@click.option(
    "--level",
    type=Value(POWER),
    help="Use this level, not -10 dBm for an analyser and -20 dBm for a generator.",
)
@click.option(
    "--record",
    type=PATH,
    metavar="FILE",
    help=meaning("--record", "The default file is selftest.jsonl."),
)
@click.option(
    "--replay", type=PATH, metavar="FILE", help="Run a recorded self-test again, with no bench."
)
@force_option
@json_option
def selftest(bench: str | None, replay: Path | None, as_json: bool, **options: Any) -> None:
    """Prove each driver against its instrument, and record that for a report.

    It checks that settings read back, that readings are fresh, that RF goes off and that the
    front panel is left as it was found. RF is on briefly, at a low level. Nothing moves without
    --move. The exit code is 3 if a check fails.

    \b
    antbench instruments selftest --bench bench.toml --standard load
    """
    from antbench.jobs.selftest import replay_selftest, selftest_instruments
    from antbench.report.instruments import selftest_report

    with TerminalOperator() as operator:
        if replay and not (bench or any(options.values())):
            result = replay_selftest(replay, operator=operator)
        elif bench and not replay:
            result = selftest_instruments(bench, **options, operator=operator)
        else:
            raise InputError("Give --bench FILE, or else --replay FILE with no other option.")
    Output(as_json).deliver(result, selftest_report(result))
    if not result.ok:
        click.get_current_context().exit(StationError.exit_code)
