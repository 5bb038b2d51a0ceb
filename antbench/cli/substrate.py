"""The options that are shared by `design`, `line` and `match`."""

from collections.abc import Callable

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Command, Value, combined
from antbench.cli.standard_output import FolderToWrite
from antbench.config.quantities import PERMITTIVITY
from antbench.config.substrate import DESIGN_FREQUENCY, LAYER_HEIGHT, LOSS_TANGENT
from antbench.design.laminates import LAMINATES

_NAMES = ", ".join(laminate.name for laminate in LAMINATES)
substrate_options = combined(
    click.option(
        "--substrate", metavar="NAME", help=f"Use this laminate: {_NAMES}.  [default: FR-4]"
    ),
    click.option("--er", type=Value(PERMITTIVITY), help="Use this εr, in place of the laminate's."),
    click.option("--height", type=Value(LAYER_HEIGHT), help="Make each layer this thick."),
    click.option(
        "--tand",
        type=Value(LOSS_TANGENT),
        help="Use this loss tangent, in place of the laminate's.",
    ),
)
dispersion_option = click.option(
    "--dispersion", is_flag=True, help="Use εeff at the frequency, not the static one."
)
board_folder_option = click.option(
    "--out", type=FolderToWrite(), help=meaning("--out", "The folder gets the board files.")
)


def design_frequency_option(*, required: bool = False) -> Callable[[Command], Command]:
    return click.option(
        "--freq",
        type=Value(DESIGN_FREQUENCY),
        required=required,
        help=meaning("--freq", "The design is made for it."),
    )
