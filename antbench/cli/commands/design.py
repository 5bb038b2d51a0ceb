"""`antbench design`."""

from typing import Any, get_args

import click

from antbench.cli.options import PATH, Value, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.substrate import substrate_options
from antbench.cli.terminal import TerminalOperator
from antbench.config.quantities import DURATION, LENGTH
from antbench.config.substrate import DESIGN_FREQUENCY, EPS_R_TOLERANCE, ETCH_TOLERANCE, SIZE
from antbench.design.patch.model import FeedKind
from antbench.design.patch.triangle import DEFAULT_MODEL, ResonanceModel


@click.command("design")
@click.option("--freq", type=Value(DESIGN_FREQUENCY), help="Find the side for this frequency.")
@click.option("--side", type=Value(SIZE), help="Find the frequency of this side.")
@click.option("--target", type=PATH, metavar="FILE", help="Build the patch that a target holds.")
@substrate_options
@click.option(
    "--feed",
    type=click.Choice(get_args(FeedKind), case_sensitive=False),
    help="Proximity has two layers, each --height thick.  [default: proximity]",
)
@click.option("--overlap", type=Value(LENGTH), help="Proximity: the line's reach past the base.")
@click.option("--fork", is_flag=True, help="Proximity: end the line in two branches.")
@click.option("--fork-spacing", type=Value(SIZE), help="Their distance.  [default: half the side]")
@click.option("--offset", type=Value(LENGTH), help="Probe: its distance from the base.")
@click.option("--probe-diameter", type=Value(SIZE), help="[default: 1.27mm, an SMA pin]")
@click.option(
    "--board", type=Value(SIZE), help="The square board.  [default: about twice the side]"
)
@click.option(
    "--model",
    type=click.Choice(get_args(ResonanceModel), case_sensitive=False),
    default=DEFAULT_MODEL,
    help=f"Of the fringing field.  [default: {DEFAULT_MODEL}]",
)
@click.option("--er-tolerance", type=Value(EPS_R_TOLERANCE), help="±  [default: the substrate's]")
@click.option("--etch-tolerance", type=Value(ETCH_TOLERANCE), help="± an edge.  [default: 25um]")
@click.option("--full-wave", is_flag=True, help="Check the design in openEMS; takes minutes.")
@click.option("--tune", is_flag=True, help="Adjust side and feed in openEMS until it matches.")
@click.option("--time-limit", type=Value(DURATION), help="For openEMS in all.  [default: 1h]")
@click.option("--openems", metavar="PROGRAM", help="Where openEMS is, if not on PATH.")
@click.option("--out", type=PATH, metavar="DIR", help="Write target.toml and the board files.")
@force_option
@output_options
def command(output: Output, **options: Any) -> None:
    """Design a triangular patch and its feed, and write its board files.

    \b
    antbench design --freq 2.44GHz --out board
    antbench design --side 38.3mm --er 4.4 --height 1.6mm --tand 0.02 --feed probe
    antbench design --target next.toml --out rev2
    """
    from antbench.jobs.design import design_patch
    from antbench.report.design import design_report

    with TerminalOperator() as operator:
        result = design_patch(operator=operator, **options)
    output.deliver(result, design_report(result))
    if result.files:
        tell(f"Wrote {len(result.files)} files to {options['out']}; start with drawing.pdf.")
    if result.tuning_fell_short:
        click.get_current_context().exit(1)
