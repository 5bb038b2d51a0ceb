"""`antbench serve`."""

import sys
from typing import TYPE_CHECKING, Any

import click

from antbench.cli.database_options import PasswordHidingCommand
from antbench.cli.meanings import meaning
from antbench.cli.options import BENCH_HELP, PATH, vna_options
from antbench.cli.output import tell

if TYPE_CHECKING:
    from antbench.web.app import Site


@click.command(cls=PasswordHidingCommand)
@click.option("--bench", metavar="FILE", help=BENCH_HELP)
@vna_options
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8240,
    show_default=True,
    help=meaning("--port", "With 0, any free one is taken."),
)
@click.option(
    "--data",
    type=PATH,
    metavar="DIR",
    default="antbench-data",
    show_default=True,
    help="Let the page read and write in this folder, and nowhere else.",
)
@click.option(
    "--target", type=PATH, metavar="FILE", help=meaning("--target", "Its limits give the verdict.")
)
@click.option(
    "--plan", type=PATH, metavar="FILE", help="Run the jig by the plan in this .toml file."
)
@click.option(
    "--db",
    envvar="ANTBENCH_DB",
    metavar="DB",
    help="Use this SQLite file or postgresql:// URL.  [env: ANTBENCH_DB]",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Listen on this address. With 0.0.0.0 a tablet can connect, and needs a token.",
)
@click.option(
    "--allow-host", "names", metavar="NAME", multiple=True, help="Also answer to this host name."
)
@click.option(
    "--browser/--no-browser",
    default=None,
    help="Open the page in a browser. At a terminal, this is the default.",
)
def command(browser: bool | None, **options: Any) -> None:
    """Serve the live bench page, until Ctrl-C.

    Without --bench or --vna, you choose the instruments on the page. Without --target or --plan,
    target.toml and plan.toml beside the bench file are used. Without --db, the jig's records go to
    results.db in the data folder.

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
