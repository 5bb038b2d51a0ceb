"""What a self-test's recording holds besides the traffic, so that it replays with no bench file.

Its header has the options and the instruments' tables, and its last line what was found.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec.structs import fields, replace

from antbench.config.bench import REPLAY, BenchFile, Connection, Instruments
from antbench.errors import InputError
from antbench.files.text import read_text
from antbench.instruments.roles import Role
from antbench.measure.selftest.checklist import InstrumentSelfTest, Options, Outcome

Outcomes = dict[str, Outcome]
"""By role and check, as in `vna: fresh trace`."""
_PRIVATE = ("resource", "calibration")


@dataclass(frozen=True)
class _Notes:
    options: Options
    instruments: Instruments


@dataclass(frozen=True)
class _Line:
    selftest: _Notes | None = None
    outcomes: Outcomes | None = None


@dataclass(frozen=True)
class RecordedTest:
    bench: BenchFile
    options: Options
    outcomes: Outcomes | None
    """None if the test was cut short."""


def header_notes(
    connections: Mapping[Role, Connection], max_level_dbm: float, options: Options
) -> dict[str, object]:
    tables: dict[str, object] = {
        role: {
            key.encode_name: getattr(connection, key.name)
            for key in fields(connection)
            if key.name not in _PRIVATE and getattr(connection, key.name) != key.default
        }
        for role, connection in connections.items()
    }
    notes = {"options": options, "instruments": {**tables, "max_level": max_level_dbm}}
    return {"selftest": msgspec.to_builtins(notes)}


def outcomes_of(instruments: Sequence[InstrumentSelfTest]) -> Outcomes:
    return {f"{i.role}: {check.name}": check.outcome for i in instruments for check in i.checks}


def append_outcomes(path: Path, instruments: Sequence[InstrumentSelfTest]) -> None:
    """Details are left out: they may name an address, and a replay gives them again."""
    with path.open("a", encoding="utf-8", newline="\n") as stream:
        print(json.dumps({"role": "selftest", "outcomes": outcomes_of(instruments)}), file=stream)


def read_recorded_test(path: Path) -> RecordedTest:
    """Whatever the file says, the bench that it gives reaches nothing but the file itself."""
    lines = read_text(path).text.strip().split("\n")
    try:
        notes, outcomes = _line(lines[0]).selftest, _line(lines[-1]).outcomes
    except msgspec.DecodeError as error:
        raise InputError(f"{path} is not a whole recording of a self-test: {error}.") from error
    if notes is None:
        raise InputError(
            f"{path} was not written by a self-test. To play it, give replay:{path} as the "
            "resource to the command that made it."
        )
    tables = {
        role: replace(table, resource=f"{REPLAY}{path}")
        for role, table in notes.instruments.connections().items()
    }
    bench = BenchFile(instruments=replace(notes.instruments, **tables))
    if bench.instruments.vna:
        bench = bench.with_vna(calibration=None)
    return RecordedTest(bench, notes.options, outcomes)


def _line(text: str) -> _Line:
    return msgspec.json.decode(text, type=_Line)
