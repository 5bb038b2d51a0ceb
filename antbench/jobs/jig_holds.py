"""The passes that this run has put on hold, for what it shows and writes while it lasts."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from antbench.measure.record import Attempt, Record
from antbench.report.results import some_of
from antbench.store.database import Database
from antbench.store.holds import held_by

A = TypeVar("A", bound=Attempt)
_MAX_NAMED = 100


class Holds:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._held: set[tuple[str, datetime]] = set()

    def after(self, failed: Record) -> str:
        """Note what this failed check holds, and return the sentences that name those units."""
        held = held_by(self._database, failed)
        self._held = self._held | set(held)
        if not (serials := list(dict.fromkeys(serial for serial, _ in held))):
            return ""
        return (
            " Units that passed since its last good check are held, and get no certificate until "
            f"they pass again ({len(serials)}): {some_of(serials, _MAX_NAMED)}. "
            "`antbench results list --held` lists them."
        )

    def marked(self, attempts: Iterable[A]) -> list[A]:
        return [
            replace(each, held=True) if (each.serial, each.finished_at) in self._held else each
            for each in attempts
        ]
