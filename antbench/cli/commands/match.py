"""`antbench match`."""

from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Value, force_option, output_options
from antbench.cli.output import Output
from antbench.cli.substrate import (
    board_folder_option,
    design_frequency_option,
    dispersion_option,
    substrate_options,
)
from antbench.cli.sweep_options import sweep_file_options
from antbench.config.quantities import NUMBER, PART_Q, PART_TOLERANCE, RESISTANCE
from antbench.design.lines.matching import NETWORK_KINDS
from antbench.design.lines.parts import E_SERIES


@click.command("match")
@click.argument("load", required=False)
@design_frequency_option()
@click.option(
    "--kind",
    type=click.Choice(NETWORK_KINDS, case_sensitive=False),
    help="Design only this kind of network. Inductors and capacitors are `lc`.  "
    "[default: the first three]",
)
@click.option(
    "--z0",
    type=Value(RESISTANCE),
    default="50",
    help=meaning("--z0", "It is the source's resistance.  [default: 50]"),
)
@click.option(
    "--stub",
    type=click.Choice(["open", "short"]),
    default="open",
    help="Each stub ends in this way.  [default: open]",
)
@click.option(
    "--spacing",
    type=Value(NUMBER),
    default="0.125",
    help="Double stubs are this many wavelengths apart.  [default: 0.125]",
)
@click.option(
    "--band",
    metavar="LOW:HIGH|NAME",
    help=meaning("--band", "With --kind lc, the network matches over it."),
)
@click.option(
    "--e-series",
    type=click.Choice(E_SERIES, case_sensitive=False),
    help="Choose the parts' values from this series.  [default: E24]",
)
@click.option("--inductor-q", type=Value(PART_Q), help="The inductors have this Q.  [default: 50]")
@click.option(
    "--capacitor-q", type=Value(PART_Q), help="The capacitors have this Q.  [default: 200]"
)
@click.option(
    "--part-tolerance",
    type=Value(PART_TOLERANCE),
    help="Each part may be off by this much.  [default: 5%, and at least 0.1 nH or 0.1 pF]",
)
@board_folder_option
@force_option
@substrate_options
@dispersion_option
@sweep_file_options
@output_options
def command(output: Output, load: str | None, **options: Any) -> None:
    """Design a matching network of lines or of parts, or a Wilkinson divider.

    LOAD is an impedance in ohm, or a measured file with phase. Use - for standard input.

    \b
    antbench match 30+20j --freq 2.44GHz
    antbench match board7.s1p --freq 2.44GHz --kind single-stub --report match.html
    antbench match board7.s1p --band wifi2.4 --kind lc
    antbench match --kind wilkinson --freq 2.44GHz --substrate RO4003C --out divider
    """
    from antbench.jobs.match import design_match
    from antbench.report.match import match_report

    result = design_match(load, **options)
    output.deliver(result, match_report(result))
