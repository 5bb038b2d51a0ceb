"""The options of every command that works on a sweep."""

import click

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
        help="Take out a cable with this one-way loss at the sweep's centre.",
    ),
    click.option(
        "--port-extension", type=Value(DELAY), help="Take out a line with this one-way delay."
    ),
)

sweep_file_options = combined(
    click.option(
        "--trace",
        metavar="NAME",
        help="Choose one of a file's traces: S22, Sdd11, its number or part of its name.",
    ),
    click.option(
        "--freq-unit",
        metavar="UNIT",
        help="Give the unit, such as MHz, of a file that states none.",
    ),
    click.option(
        "--columns", metavar="ROLES", help="Say what each column is, as in freq:GHz,-,re,im."
    ),
    click.option("--axis-start", metavar="VALUE", help="Give the first frequency of bare levels."),
    click.option("--axis-step", metavar="VALUE", help="Give the step between bare levels."),
    click.option(
        "--calibration",
        type=PATH,
        metavar="FILE",
        help="Correct a raw sweep with a file from `antbench calibrate` or NanoVNA-Saver.",
    ),
    cable_options,
)
