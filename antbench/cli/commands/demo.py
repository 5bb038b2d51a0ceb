"""`antbench demo`."""

from pathlib import Path

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import force_option, json_option
from antbench.cli.output import Output
from antbench.cli.standard_output import FolderToWrite
from antbench.cli.terminal import TerminalOperator


@click.command()
@click.option(
    "--out",
    type=FolderToWrite(),
    default="antbench-demo",
    show_default=True,
    help=meaning("--out", "The folder gets the report and the raw data."),
)
@force_option
@json_option
def command(out: Path, force: bool, as_json: bool) -> None:
    """Design, measure and correct a patch on the simulated bench.

    A 2.44 GHz patch is made on the wrong laminate and fails. The diagnosis finds why, and the
    corrected board passes, with its gain and pattern measured. No hardware is needed.
    """
    from antbench.jobs.demo import REPORT, run_demo
    from antbench.report.demo import demo_report

    with TerminalOperator() as operator:
        demo = run_demo(out, force=force, operator=operator)
    Output(as_json, out / REPORT).deliver(demo, demo_report(demo))
