"""`antbench match`."""

from typing import Any

import click

from antbench.cli.options import Value, output_options
from antbench.cli.output import Output
from antbench.cli.substrate import substrate_options
from antbench.cli.sweep_options import sweep_file_options
from antbench.config.quantities import NUMBER, RESISTANCE
from antbench.config.substrate import DESIGN_FREQUENCY
from antbench.design.lines.matching import NETWORK_KINDS


@click.command("match")
@click.argument("load", required=False)
@click.option("--freq", type=Value(DESIGN_FREQUENCY), required=True, help="Where to match.")
@click.option(
    "--kind",
    type=click.Choice(NETWORK_KINDS, case_sensitive=False),
    help="Only this network.  [default: all but the divider]",
)
@click.option("--z0", type=Value(RESISTANCE), default="50", help="The source.  [default: 50]")
@click.option(
    "--stub", type=click.Choice(["open", "short"]), default="open", help="[default: open]"
)
@click.option(
    "--spacing",
    type=Value(NUMBER),
    default="0.125",
    help="Between double stubs, in wavelengths.  [default: 0.125]",
)
@substrate_options
@click.option("--dispersion", is_flag=True, help="Use εeff at the frequency, not the static one.")
@sweep_file_options
@output_options
def command(output: Output, load: str | None, **options: Any) -> None:
    """Design a microstrip matching network or a Wilkinson divider.

    LOAD is an impedance in ohm, or a measured file with phase.

    \b
    antbench match 30+20j --freq 2.44GHz
    antbench match board7.s1p --freq 2.44GHz --kind single-stub --report match.html
    antbench match --kind wilkinson --freq 2.44GHz --substrate RO4003C
    """
    from antbench.jobs.match import design_match
    from antbench.report.match import match_report

    result = design_match(load, **options)
    output.deliver(result, match_report(result))
