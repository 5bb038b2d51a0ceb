"""What the commands that open a results database share."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import click

db_option = click.option(
    "--db",
    required=True,
    envvar="ANTBENCH_DB",
    metavar="DB",
    help="Use this SQLite file or postgresql:// URL.  [env: ANTBENCH_DB]",
)
_PASSWORD = re.compile(r"(://[^:/\s]*:).*(?=@)|(password=)[^&\s)]*")


class PasswordHidingCommand(click.Command):
    """Click quotes an argument that it cannot place, and that may be a URL with a password."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _hiding_passwords():
            return super().parse_args(ctx, args)


class PasswordHidingGroup(click.Group):
    """The same for a group and all its commands."""

    def invoke(self, ctx: click.Context) -> Any:
        with _hiding_passwords():
            return super().invoke(ctx)


@contextlib.contextmanager
def _hiding_passwords() -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:
        if not _PASSWORD.search(message := error.format_message()):
            raise
        raise click.UsageError(_PASSWORD.sub(r"\1\2***", message), error.ctx) from None
