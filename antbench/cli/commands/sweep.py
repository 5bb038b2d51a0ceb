"""`antbench sweep`."""

from dataclasses import replace
from typing import Any

import click

from antbench.cli.commands import analyze
from antbench.cli.meanings import meaning
from antbench.cli.options import Value, analyser_options, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.standard_output import FileToWrite, without_stand_in
from antbench.cli.sweep_options import cable_options
from antbench.cli.terminal import TerminalOperator
from antbench.config import quantities

_FROM_ANALYZE = (
    "calibration",
    "return_loss",
    "vswr",
    "at",
    "band",
    "directivity",
    "source_match",
    "tracking",
    "z0",
    "velocity_factor",
)


@click.command()
@analyser_options
@click.option("--s21", is_flag=True, help="Measure transmission too, and save an .s2p.")
@click.option(
    "--if-bandwidth",
    type=Value(quantities.IF_BANDWIDTH),
    help="Use this IF bandwidth. A narrower one gives less noise and a slower sweep.",
)
@click.option(
    "--power",
    type=Value(quantities.POWER),
    help="Use this source level, which cannot pass the bench's max_level.",
)
@click.option("--averages", type=int, help="Average this many new sweeps.")
@click.option("--refine", is_flag=True, help="Sweep each dip again, with enough points.")
@cable_options
@click.option("--out", type=FileToWrite(".snp"), help=meaning("--out", "It is a Touchstone file."))
@force_option
@output_options
def command(output: Output, **options: Any) -> None:
    """Measure S11 on a network analyser, save it and give its figures.

    A setting that is left out stays as it is on the front panel, where it was calibrated. The
    analyser is never preset, and is left as it was found.

    \b
    antbench sweep --bench sim --start 2GHz --stop 3GHz --points 401 --out patch.s1p
    antbench sweep --vna TCPIP0::192.0.2.7::inst0::INSTR --s21 --out link.s2p
    """
    from antbench.jobs.sweep import sweep
    from antbench.report.sweep import sweep_report

    with TerminalOperator() as operator:
        result = sweep(operator=operator, **options)
    report = sweep_report(result)
    output.deliver(result, replace(report, title=without_stand_in(report.title)))
    tell(f"Wrote {result.file}" if result.file else "Not saved: --out FILE keeps a sweep.")


command.params += [each for each in analyze.command.params if each.name in _FROM_ANALYZE]
