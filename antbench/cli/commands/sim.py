"""`antbench sim`."""

import contextlib
import time
from typing import Any

import click

from antbench.cli.meanings import meaning
from antbench.cli.options import BENCH_HELP
from antbench.cli.output import tell


@click.group()
def command() -> None:
    """Simulated instruments for other programs to drive."""


@command.command()
@click.option(
    "--vna",
    metavar="FAMILY",
    help="Serve this analyser: pna, ena, fieldfox, rs, cmt, anritsu, hp87xx, hp87xx-8720, "
    "librevna, nanovna, nanovna-original, nanovna-f, nanovna-f-v2, nanovna-v2 or litevna.",
)
@click.option("--generator", metavar="FAMILY", help="Serve this generator, such as keysight.")
@click.option("--meter", metavar="FAMILY", help="Serve this meter, such as nrp or spectrum-rigol.")
@click.option("--positioner", metavar="FAMILY", help="Serve this positioner, such as rotctld.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=meaning(
        "--port",
        "Further devices take the next ones. By default "
        "each takes a free port or a pseudo-terminal.",
    ),
)
@click.option("--bench", metavar="FILE", help=BENCH_HELP)
@click.option(
    "--fault",
    metavar="[ROLE:]NAME",
    multiple=True,
    help="Give a device this fault, such as silent or late. Repeat it for several.",
)
@click.option("--instant", is_flag=True, help="Answer at once, not in an instrument's own time.")
def serve(**options: Any) -> None:
    """Serve simulated instruments on this computer until Ctrl-C.

    They share one simulated range, which the [simulation] table of --bench describes.
    Their addresses are printed as a bench file.

    \b
    antbench sim serve --vna pna --port 5025
    antbench sim serve --vna nanovna --positioner rotctld --fault vna:drop > served.toml
    """
    from antbench.jobs.simulator import bench_line, serve_simulator

    with serve_simulator(**options) as resources, contextlib.suppress(KeyboardInterrupt):
        lines = (
            bench_line(role, options[role], resource, options["bench"])
            for role, resource in resources.items()
        )
        click.echo("\n".join(("[instruments]", *lines)))
        tell("Serving simulated instruments. Ctrl-C stops.")
        while True:
            time.sleep(1)
