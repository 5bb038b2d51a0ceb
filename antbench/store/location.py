"""Where a database is: a file, or a PostgreSQL URL whose password is never shown."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from antbench.errors import InputError
from antbench.files.output import PathLike

_SERVER_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)
_MEANT_AS_SERVER = re.compile(r"://|^postgres(ql)?(\+\w+)?:|^[^\\/:]+:(?![\\/]).*@|password\s*=")
_UNUSABLE = (
    "A database is a file name or a URL such as postgresql://user@host:5432/name, and the one "
    "given is neither (it is not shown, as it may hold a password). Write an @ in a password as "
    "%40, or better give the password in PGPASSWORD or the pgpass file."
)


@dataclass(frozen=True)
class Location:
    name: str
    """Safe to show."""
    url: URL = field(repr=False)
    path: Path | None = None

    def without_password(self, text: str) -> str:
        for secret in (self.url.password, *self.url.normalized_query.get("password", ())):
            text = text.replace(secret, "***") if secret else text
        return text


def locate(database: PathLike) -> Location:
    text = os.fspath(database).strip()
    if _SERVER_SCHEME.match(text):
        return _server(text)
    text = text.removeprefix("sqlite:///")
    if _MEANT_AS_SERVER.search(text):
        raise InputError(_UNUSABLE)
    if text in ("", ":memory:"):
        raise InputError("Name a file for the records, such as results.db.")
    path = Path(text).expanduser().absolute()
    return Location(text, URL.create("sqlite", database=str(path)), path)


def _server(text: str) -> Location:
    try:
        url = make_url(text).set(drivername="postgresql+psycopg")
    except (ArgumentError, ValueError):
        raise InputError(_UNUSABLE) from None
    # A bare @ in the password leaves the rest of it in the host, which errors would quote.
    if text.count("@") > 1 and "@" in text.split(":", 2)[-1].partition("@")[2]:
        raise InputError(_UNUSABLE)
    shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
    return Location(shown.render_as_string(), url)
