"""`antbench design`."""

from collections.abc import Iterable
from typing import Any, get_args

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, Value, force_option, output_options
from antbench.cli.output import Output, tell
from antbench.cli.substrate import board_folder_option, design_frequency_option, substrate_options
from antbench.cli.terminal import TerminalOperator
from antbench.config.quantities import DURATION, LENGTH
from antbench.config.substrate import EPS_R_TOLERANCE, ETCH_TOLERANCE, SIZE
from antbench.design.patch.model import FeedKind, StackKind
from antbench.design.shapes.catalogue import MODELS, SHAPES


def _one_of(words: Iterable[str]) -> "click.Choice[str]":
    return click.Choice(tuple(words), case_sensitive=False)


@click.command("design")
@design_frequency_option()
@click.option(
    "--shape", type=_one_of(SHAPES), help="Choose the patch's shape.  [default: triangle]"
)
@click.option("--side", type=Value(SIZE), help="Analyse a triangle with this side.")
@click.option("--length", type=Value(SIZE), help="Analyse a rectangle this long, along its feed.")
@click.option(
    "--width", type=Value(SIZE), help=meaning("--width", "It is the rectangle's, across its feed.")
)
@click.option("--radius", type=Value(SIZE), help="Analyse a circle with this radius.")
@click.option(
    "--target",
    type=PATH,
    metavar="FILE",
    help=meaning("--target", "The patch that it holds is built."),
)
@substrate_options
@click.option(
    "--feed",
    type=_one_of(get_args(FeedKind)),
    help="Choose the feed. Proximity has two layers, each --height thick.  [default: proximity]",
)
@click.option(
    "--overlap", type=Value(LENGTH), help="End a proximity line this far under the patch."
)
@click.option("--fork", is_flag=True, help="End a proximity line in two branches.")
@click.option(
    "--fork-spacing",
    type=Value(SIZE),
    help="Set the distance between the branches.  [default: half the patch's width]",
)
@click.option(
    "--stack",
    type=_one_of(get_args(StackKind)),
    help="Join the proximity layers with glue, with screws alone, or as one multilayer board.  "
    "[default: glued]",
)
@click.option("--offset", type=Value(LENGTH), help="Put the probe this far from the patch's edge.")
@click.option(
    "--probe-diameter", type=Value(SIZE), help="Set the probe's diameter.  [default: 1.27mm, SMA]"
)
@click.option("--inset", type=Value(LENGTH), help="Make the inset feed's notch this deep.")
@click.option(
    "--inset-gap",
    type=Value(SIZE),
    help="Leave this gap on each side of the inset line.  "
    "[default: a third of its width, and at least 0.6 of --height]",
)
@click.option(
    "--board",
    type=Value(SIZE),
    help="Set the side of the square board.  [default: about twice the patch]",
)
@click.option(
    "--model",
    type=_one_of(MODELS),
    help="Choose the model of the fringing field. Each shape has textbook and its own default.",
)
@click.option(
    "--er-tolerance",
    type=Value(EPS_R_TOLERANCE),
    help="Allow for this error in the permittivity.  [default: the substrate's]",
)
@click.option(
    "--etch-tolerance",
    type=Value(ETCH_TOLERANCE),
    help="Allow for this error in each copper edge.  [default: 25um]",
)
@click.option("--full-wave", is_flag=True, help="Check the design in openEMS, which takes minutes.")
@click.option("--tune", is_flag=True, help="Adjust size and feed in openEMS until it matches.")
@click.option(
    "--time-limit", type=Value(DURATION), help="Stop openEMS after this time.  [default: 1h]"
)
@click.option("--openems", metavar="PROGRAM", help="Run this openEMS, if none is on PATH.")
@board_folder_option
@force_option
@output_options
def command(output: Output, **options: Any) -> None:
    """Design a patch and its feed, and write its board files.

    \b
    antbench design --freq 2.44GHz --out board
    antbench design --freq 2.44GHz --shape rectangle --feed inset --out board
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
