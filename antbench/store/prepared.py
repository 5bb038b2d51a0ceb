"""Statements that run for every unit, sent straight to the driver.

SQLAlchemy writes their SQL and converts their values, but is left out of running them: its work
for each call takes longer than the database's.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError
from sqlalchemy.sql.compiler import SQLCompiler

Values = Mapping[str, Any]
_Convert = Callable[[Any], Any]


@dataclass(frozen=True)
class _Compiled:
    sql: str
    is_positional: bool
    names: Sequence[str]
    conversions: Sequence[tuple[int, _Convert]]
    columns: Sequence[_Convert | None]

    def bound(self, values: Values) -> Any:
        given = [values[name] for name in self.names]
        for place, convert in self.conversions:
            given[place] = convert(given[place])
        return given if self.is_positional else dict(zip(self.names, given, strict=True))


class Prepared:
    """Each parameter of the statement has a name, and stands in it once."""

    def __init__(self, statement: sa.ClauseElement) -> None:
        self._statement = statement
        self._compiled: WeakKeyDictionary[sa.Dialect, _Compiled] = WeakKeyDictionary()

    def rows(self, connection: sa.Connection, **values: object) -> list[tuple[Any, ...]]:
        compiled = self._for(connection.dialect)
        found = _call(connection, "execute", compiled.sql, compiled.bound(values))
        if not any(compiled.columns):
            return found
        return [
            tuple(c(value) if c else value for c, value in zip(compiled.columns, row, strict=True))
            for row in found
        ]

    def run_for_each(self, connection: sa.Connection, rows: Iterable[Values]) -> None:
        compiled = self._for(connection.dialect)
        _call(connection, "executemany", compiled.sql, [*map(compiled.bound, rows)])

    def _for(self, dialect: sa.Dialect) -> _Compiled:
        if (known := self._compiled.get(dialect)) is None:
            known = self._compiled[dialect] = _compile(self._statement, dialect)
        return known


def _compile(statement: sa.ClauseElement, dialect: sa.Dialect) -> _Compiled:
    compiled = statement.compile(dialect=dialect)
    assert isinstance(compiled, SQLCompiler)
    names = [*(compiled.positiontup or compiled.bind_names.values())]
    conversions = [
        (place, convert)
        for place, name in enumerate(names)
        if (convert := compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect))
    ]
    selected = statement.selected_columns if isinstance(statement, sa.Select) else ()
    # Text and numbers come from both drivers as they are wanted.
    columns = [
        each.type.dialect_impl(dialect).result_processor(dialect, None)
        if isinstance(each.type, sa.TypeDecorator)
        else None
        for each in selected
    ]
    return _Compiled(compiled.string, dialect.positional, names, conversions, columns)


def _call(connection: sa.Connection, method: str, sql: str, values: Any) -> list[tuple[Any, ...]]:
    if not connection.in_transaction():
        connection.begin()
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        cursor = connection.connection.cursor()
        try:
            getattr(cursor, method)(sql, values)
            return list(map(tuple, cursor.fetchall())) if cursor.description else []
        finally:
            cursor.close()
    except driver_error as error:
        if connection.dialect.is_disconnect(error, connection.connection, None):
            connection.invalidate()
        raise DBAPIError(sql, None, error) from error
