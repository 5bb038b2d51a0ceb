"""The options that the commands for gain and for patterns share."""

from collections.abc import Callable

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import Command, combined


def text_option(flag: str, metavar: str, text: str) -> Callable[[Command], Command]:
    """An option whose text the job parses."""
    return click.option(flag, metavar=metavar, help=text)


def frequency_options(*, required: bool, from_files: bool = False) -> Callable[[Command], Command]:
    default = "the files' own" if from_files else "11"
    return combined(
        click.option(
            "--freq",
            metavar="F",
            multiple=True,
            required=required,
            help=meaning("--freq", "You may repeat it, or give a range such as 2.4:2.5GHz."),
        ),
        click.option(
            "--points",
            type=int,
            help=f"Take this many frequencies, the two ends included.  [default: {default}]",
        ),
    )


via_option = click.option(
    "--via",
    type=click.Choice(["meter", "vna"], case_sensitive=False),
    help="Read the link with generator and meter, or as a VNA's S21, where the bench has both.",
)
gate_option = text_option(
    "--gate", "T", "Remove echoes: keep 12ns around the direct signal, or the times 5:20ns."
)
stray_signal_option = text_option(
    "--stray-signal",
    "X",
    "State the level of all echoes together, against the direct signal.  [assumed: -30dB]",
)
noise_floor_option = text_option(
    "--noise-floor", "X", "State the receiver's noise, on the scale of the readings, as in -75dBm."
)
receiver_option = click.option(
    "--receiver",
    type=click.Choice(["power-meter", "spectrum-analyser", "vna"], case_sensitive=False),
    help="Say what took the readings. Only in a power meter does noise add as power.",
)
range_file_option = text_option(
    "--bench", "FILE", meaning("--bench", "Only its [range] table is read.")
)
