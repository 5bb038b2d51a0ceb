"""`antbench init`."""

from pathlib import Path

import click

from antbench.cli.options import PATH, force_option
from antbench.cli.output import tell


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@force_option
def command(folder: Path, force: bool) -> None:
    """Write a bench, a target and a test plan to start from.

    The three files are commented, and run as they are on the simulator.

    \b
    antbench init lab
    antbench sweep --bench lab/bench.toml --out board.s1p
    """
    from antbench.config.starter import write_starter_files

    bench, target, plan = write_starter_files(folder, force=force)
    tell(
        f"Wrote {bench}, {target} and {plan}.\n"
        f"The bench is simulated until you name your instruments in {bench}. Try:\n"
        f"  antbench sweep --bench {bench} --out board.s1p\n"
        f"  antbench compare board.s1p --target {target}"
    )
