"""`antbench efficiency`."""

from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Value, output_options
from antbench.cli.output import Output
from antbench.cli.sweep_options import residual_options, sweep_file_options
from antbench.config import quantities


@click.command()
@click.option(
    "--free", metavar="X", required=True, help="Give the sweep in the open, or R there as 50ohm."
)
@click.option("--capped", metavar="X", required=True, help="Give the same under the cap.")
@click.option(
    "--freq",
    type=Value(quantities.FREQUENCY),
    help=meaning("--freq", "If a dip lies near it, that is used."),
)
@click.option(
    "--resonance",
    type=click.Choice(["parallel", "series"], case_sensitive=False),
    help="Name the circuit where no dip is fitted. A patch is parallel, and a monopole series.",
)
@residual_options
@sweep_file_options
@output_options
def command(output: Output, **options: Any) -> None:
    """Radiation efficiency by Wheeler cap.

    Sweep S11 in the open, then under a metal cap that is sealed to the ground plane. A small
    antenna needs no resonance in the sweep.

    \b
    antbench efficiency --free open.s1p --capped cap.s1p
    antbench efficiency --free open.s1p --capped cap.s1p --freq 433MHz
    antbench efficiency --free 50ohm --capped 125ohm --resonance parallel
    """
    from antbench.jobs.efficiency import wheeler_efficiency
    from antbench.report.efficiency import efficiency_report

    result = wheeler_efficiency(**options)
    output.deliver(result, efficiency_report(result))
