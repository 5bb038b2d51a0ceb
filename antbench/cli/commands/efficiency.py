"""`antbench efficiency`."""

from typing import Any

import click

from antbench.cli.options import Value, output_options
from antbench.cli.output import Output
from antbench.cli.sweep_options import sweep_file_options
from antbench.config import quantities


@click.command()
@click.option("--free", metavar="X", required=True, help="In the open: a sweep, or R as 50ohm.")
@click.option("--capped", metavar="X", required=True, help="The same under the cap.")
@click.option("--freq", type=Value(quantities.FREQUENCY), help="Take the dip nearest to this.")
@click.option(
    "--resonance",
    type=click.Choice(["parallel", "series"], case_sensitive=False),
    help="For resistances: a patch is parallel, a monopole series.",
)
@sweep_file_options
@output_options
def command(output: Output, **options: Any) -> None:
    """Radiation efficiency by Wheeler cap.

    Sweep S11 in the open, then under a metal cap that is sealed to the ground plane.

    \b
    antbench efficiency --free open.s1p --capped cap.s1p
    antbench efficiency --free 50ohm --capped 125ohm --resonance parallel
    """
    from antbench.jobs.efficiency import wheeler_efficiency
    from antbench.report.efficiency import efficiency_report

    result = wheeler_efficiency(**options)
    output.deliver(result, efficiency_report(result))
