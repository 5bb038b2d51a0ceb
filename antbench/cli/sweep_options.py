"""The options of every command that works on a sweep."""

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, Value, combined
from antbench.config.quantities import DECIBELS, DELAY

cable_options = combined(
    click.option(
        "--cable",
        metavar="FILE|auto",
        help="Take out a cable: its .s2p, a sweep with its end open or shorted, or `auto`.",
    ),
    click.option(
        "--cable-end",
        type=click.Choice(("open", "short"), case_sensitive=False),
        help="Say how the cable ended in its sweep, where the sweep does not show it.",
    ),
    click.option(
        "--cable-loss",
        type=Value(DECIBELS),
        help=meaning("--cable-loss", "Give it at the sweep's centre."),
    ),
    click.option(
        "--port-extension", type=Value(DELAY), help="Take out a line with this one-way delay."
    ),
)

sweep_file_options = combined(
    click.option(
        "--trace",
        metavar="NAME",
        help=meaning("--trace", "Examples are S22 and Sdd11."),
    ),
    click.option(
        "--freq-unit",
        metavar="UNIT",
        help="Give the unit, such as MHz, of a file that states none.",
    ),
    click.option(
        "--columns", metavar="ROLES", help=meaning("--columns", "An example is freq:GHz,-,re,im.")
    ),
    click.option("--axis-start", metavar="VALUE", help=meaning("--axis-start")),
    click.option("--axis-step", metavar="VALUE", help="Give the step between bare levels."),
    click.option(
        "--calibration",
        type=PATH,
        metavar="FILE",
        help="Correct a raw sweep with a file from `antbench calibrate` or NanoVNA-Saver.",
    ),
    cable_options,
)
