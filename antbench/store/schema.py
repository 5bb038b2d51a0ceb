"""The tables as they are today. Every change to them needs a migration beside this file."""

from datetime import UTC, datetime

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    text,
)

REVISION = "0002"
# Spelled out, since a partial index is not used for a query with a parameter in its place.
IS_GOLDEN = text("kind = 'golden'")


class UtcTime(TypeDecorator[datetime]):
    """SQLite drops a time's zone, so all are stored in UTC."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


# Only a key of type INTEGER is SQLite's own row number.
_ID = BigInteger().with_variant(Integer, "sqlite")
metadata = MetaData()

runs = Table(
    "runs",
    metadata,
    Column("id", _ID, primary_key=True, autoincrement=False),
    Column("uuid", Text, nullable=False),
    Column("started_at", UtcTime, nullable=False),
    Column("product", Text, nullable=False),
    Column("lot", Text, nullable=False),
    Column("station", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("software_version", Text, nullable=False),
    Column("plan", JSON, nullable=False),
    Column("limits", JSON, nullable=False),
    Column("bench", JSON, nullable=False),
    UniqueConstraint("uuid", name="uq_runs_uuid"),
)

# Kept narrow, because statistics read every row.
attempts = Table(
    "attempts",
    metadata,
    Column("id", _ID, primary_key=True, autoincrement=False),
    Column("run_id", _ID, ForeignKey("runs.id"), nullable=False),
    Column("number", Integer, nullable=False),
    Column("serial", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("variant", Text, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("started_at", UtcTime, nullable=False),
    Column("finished_at", UtcTime, nullable=False),
    Column("sorted_at", UtcTime, nullable=False),
    Column("reason", Text, nullable=False),
    # Repeats a little of `checks`: a row fetched for each check would triple the statistics' time.
    Column("packed_checks", LargeBinary, nullable=False),
    # NULL where there are none.
    Column("cautions", JSON(none_as_null=True)),
    UniqueConstraint("run_id", "number", name="uq_attempts_run_number"),
    Index("ix_attempts_serial", "serial", "sorted_at"),
    Index("ix_attempts_sorted_at", "sorted_at"),
    Index("ix_attempts_golden", "kind", sqlite_where=IS_GOLDEN, postgresql_where=IS_GOLDEN),
)

# What statistics group checks by. A limit line that slopes has no minimum or maximum here.
limits = Table(
    "limits",
    metadata,
    Column("id", _ID, primary_key=True, autoincrement=False),
    Column("product", Text, nullable=False),
    Column("variant", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("unit", Text, nullable=False),
    Column("minimum", Double),
    Column("maximum", Double),
    Index("ix_limits_product", "product"),
)

checks = Table(
    "checks",
    metadata,
    Column("attempt_id", _ID, ForeignKey("attempts.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("limit_id", _ID, ForeignKey("limits.id"), nullable=False),
    Column("value", Double),
    Column("verdict", Text, nullable=False),
    Column("margin", Double),
    Column("bound", Double, nullable=False, key="limit"),
    Column("minimum", Double),
    Column("maximum", Double),
    Column("uncertainty", Double),
    Column("frequency_hz", Double),
    Column("reason", Text, nullable=False),
    sqlite_with_rowid=False,
)

evidence = Table(
    "evidence",
    metadata,
    Column("attempt_id", _ID, ForeignKey("attempts.id"), primary_key=True, autoincrement=False),
    Column("warnings", JSON, nullable=False),
    Column("instruments", JSON, nullable=False),
    Column("calibration", JSON, nullable=False),
    Column("measurements", JSON, nullable=False),
    Column("arrays", LargeBinary, nullable=False),
)
