"""`antbench line`."""

from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Value, output_options
from antbench.cli.output import Output
from antbench.cli.substrate import design_frequency_option, dispersion_option, substrate_options
from antbench.config.quantities import RESISTANCE
from antbench.config.substrate import LAYER_HEIGHT, SIZE


@click.command("line")
@click.option("--z0", type=Value(RESISTANCE), help=meaning("--z0", "You get the line's width."))
@click.option("--width", type=Value(SIZE), help=meaning("--width", "You get the line's impedance."))
@design_frequency_option(required=True)
@substrate_options
@click.option("--cover", type=Value(LAYER_HEIGHT), help="Bury the line under this much laminate.")
@dispersion_option
@output_options
def command(output: Output, **options: Any) -> None:
    """Size a microstrip line and find its losses.

    \b
    antbench line --z0 50 --freq 2.44GHz
    antbench line --width 2.5mm --cover 1.6mm --er 4.4 --height 1.6mm --tand 0.02 --freq 2.44GHz
    """
    from antbench.jobs.line import design_line
    from antbench.report.line import line_report

    result = design_line(**options)
    output.deliver(result, line_report(result))
