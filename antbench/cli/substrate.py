"""The substrate options of `design`, `line` and `match`."""

import click

from antbench.cli.options import Value, combined
from antbench.config.quantities import PERMITTIVITY
from antbench.config.substrate import LAYER_HEIGHT, LOSS_TANGENT
from antbench.design.laminates import LAMINATES

_NAMES = ", ".join(laminate.name for laminate in LAMINATES)
substrate_options = combined(
    click.option("--substrate", metavar="NAME", help=f"{_NAMES}.  [default: FR-4]"),
    click.option("--er", type=Value(PERMITTIVITY), help="In place of the substrate's εr."),
    click.option("--height", type=Value(LAYER_HEIGHT), help="The thickness of one layer."),
    click.option("--tand", type=Value(LOSS_TANGENT), help="The loss tangent."),
)
