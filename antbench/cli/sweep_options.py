"""The options of every command that works on a sweep."""

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import PATH, Value, combined, freq_unit_option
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
    freq_unit_option,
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

residual_options = combined(
    click.option(
        "--directivity",
        type=Value(DECIBELS),
        help="State the directivity after calibration, for the bounds.  [assumed: 40dB]",
    ),
    click.option(
        "--source-match",
        type=Value(DECIBELS),
        help="State the source match after calibration, for the bounds.  [assumed: 34dB]",
    ),
    click.option(
        "--tracking",
        type=Value(DECIBELS),
        help="State the reflection tracking after calibration, for the bounds.  [assumed: 0.043dB]",
    ),
)

on_caution_option = click.option(
    "--on-caution",
    type=click.Choice(("warn", "incomplete"), case_sensitive=False),
    help="With `incomplete`, a sweep that draws a caution cannot pass. It replaces the target's.",
)
