"""`antbench serve`."""

import sys
from typing import TYPE_CHECKING, Any

import click

from antbench.cli.database_options import PasswordHidingCommand
from antbench.cli.options import PATH
from antbench.cli.output import tell

if TYPE_CHECKING:
    from antbench.web.app import Site


@click.command(cls=PasswordHidingCommand)
@click.option("--bench", metavar="FILE", help="Use this bench file, or `sim` for the simulator.")
@click.option("--vna", metavar="RESOURCE", help="Use the analyser at this address or serial port.")
@click.option("--driver", metavar="NAME", help="Use this driver if the analyser is not recognised.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8240,
    show_default=True,
    help="Listen on this port; 0 takes any free one.",
)
@click.option(
    "--data",
    type=PATH,
    metavar="DIR",
    default="antbench-data",
    show_default=True,
    help="The only folder that the page reads and writes.",
)
@click.option("--target", type=PATH, metavar="FILE", help="[default: target.toml beside the bench]")
@click.option("--plan", type=PATH, metavar="FILE", help="[default: plan.toml beside the bench]")
@click.option(
    "--db",
    envvar="ANTBENCH_DB",
    metavar="DB",
    help="The jig's records.  [env: ANTBENCH_DB; default: results.db in --data]",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="0.0.0.0 lets a tablet in; the address then holds a token.",
)
@click.option("--allow-host", "names", metavar="NAME", multiple=True, help="Another name for it.")
@click.option(
    "--browser/--no-browser", default=None, help="Open the page.  [default: at a terminal]"
)
def command(browser: bool | None, **options: Any) -> None:
    """Serve the live bench page, until Ctrl-C.

    Without --bench or --vna, you choose the instruments on the page.

    \b
    antbench serve
    antbench serve --vna COM3
    antbench serve --bench lab/bench.toml --data measurements
    """
    from antbench.web.server import serve

    def announce(address: str, site: "Site") -> None:
        click.echo(address)
        tell(f"Data folder: {options['data']}")
        for label, used in (("Target", site.target), ("Plan", site.plan)):
            if used:
                tell(f"{label}: {used.name}")
        tell("Ctrl-C stops the server and leaves the bench safe.")
        if sys.stdout.isatty() if browser is None else browser:
            import threading
            import webbrowser

            # Some systems wait for the browser to end.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(on_ready=announce, **options)
