"""Which stored attempts a question is about, from what the user typed."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TypedDict, get_args

from antbench.config.quantities import DURATION
from antbench.config.serials import checked_text
from antbench.errors import InputError
from antbench.measure.record import MeasurementKind, Outcome
from antbench.report.results import some_of
from antbench.store.database import Database
from antbench.store.history import count_attempts
from antbench.store.queries import Selection, stored_names

_NAMED = ("product", "variant", "lot", "station", "operator", "serial")


class SharedFilters(TypedDict, total=False):
    """Which attempts. Each is optional, and None stands for any."""

    outcome: Outcome | None
    kind: MeasurementKind
    product: str | None
    variant: str | None
    lot: str | None
    station: str | None
    operator_name: str | None
    simulated: bool | None
    since: str | datetime | None
    """A local date or time such as `2026-03-01 06:00`, or an age such as `8h`."""
    until: str | datetime | None
    """A date includes the whole of that day."""


class Filters(SharedFilters, total=False):
    serial: str | None


def empty_notes(database: Database, selection: Selection) -> tuple[str, ...]:
    """A warning if nothing is selected, since a mistyped lot would read as a lot without faults."""
    if count_attempts(database, selection):
        return ()
    if not count_attempts(database, Selection(kind=None)):
        return (f"{database.name} holds no records.",)
    for name in _NAMED:
        wanted = getattr(selection, name)
        if wanted is not None and wanted not in (known := stored_names(database, name)):
            named = some_of([repr(each) for each in known])
            return (f"No record has the {name} '{wanted}'. The newest have {named}.",)
    return ("No record fits all that was selected.",)


def real_or_simulated(
    database: Database, selection: Selection
) -> tuple[Selection, tuple[str, ...]]:
    """Real units if there are any, else the simulated ones, and a warning of what is left out."""
    if selection.simulated is not None:
        return selection, ()
    real, simulated = (replace(selection, simulated=flag) for flag in (False, True))
    if not (left_out := count_attempts(database, simulated)):
        return real, ()
    if count_attempts(database, real, judged=True):
        return real, (f"{left_out} simulated records are left out. --simulated shows those alone.",)
    left_out = count_attempts(database, real)
    note = f"{left_out} real records, none with a verdict, are left out. --real shows those alone."
    return simulated, (note,) if left_out else ()


def selection_of(filters: Filters) -> Selection:
    if unknown := filters.keys() - Filters.__optional_keys__:
        raise TypeError(f"There is no filter '{unknown.pop()}'.")
    for name, choices in (("outcome", get_args(Outcome)), ("kind", get_args(MeasurementKind))):
        if filters.get(name) not in (None, *choices):
            raise InputError(f"The {name} is one of {', '.join(choices)}.")

    def text(name: str) -> str | None:
        given = filters.get(name)
        return None if given is None else checked_text(given, name)

    return Selection(
        serial=text("serial"),
        outcome=filters.get("outcome"),
        kind=filters.get("kind") or "unit",
        product=text("product"),
        variant=text("variant"),
        lot=text("lot"),
        station=text("station"),
        operator=text("operator_name"),
        simulated=filters.get("simulated"),
        since=_moment(filters.get("since"), timedelta(0)),
        until=_moment(filters.get("until"), timedelta(days=1)),
    )


def _moment(typed: str | datetime | None, into_day: timedelta) -> datetime | None:
    if not isinstance(typed, str):
        return typed and typed.astimezone()
    text = typed.strip()
    try:
        if re.fullmatch(r"[\d.,]+\s*[a-z]+", text, re.IGNORECASE):
            return datetime.now(UTC) - timedelta(seconds=DURATION(text))
        whole_day = len(text) <= len("2026-03-01")
        return (datetime.fromisoformat(text) + into_day * whole_day).astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"'{typed}' is not a time. Write 2026-03-01, '2026-03-01 06:00', or an age such as 8h."
        ) from None
