"""What the commands that open a results database share."""

import re
from typing import Any

import click

db_option = click.option(
    "--db",
    required=True,
    envvar="ANTBENCH_DB",
    metavar="DB",
    help="A SQLite file, or a postgresql:// URL.  [env: ANTBENCH_DB]",
)
_PASSWORD = re.compile(r"(://[^:/\s]*:).*(?=@)|(password=)[^&\s)]*")


class DiscreetGroup(click.Group):
    """Click quotes an argument that it cannot place, and that may be a URL with a password."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            if not _PASSWORD.search(message := error.format_message()):
                raise
            raise click.UsageError(_PASSWORD.sub(r"\1\2***", message), error.ctx) from None
