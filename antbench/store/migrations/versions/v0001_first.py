"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
_TIME = sa.DateTime(timezone=True)
_REFUSAL = "'Test records are append only'"


def _key(name: str, *foreign: sa.ForeignKey) -> sa.Column[Any]:
    return sa.Column(name, _ID, *foreign, primary_key=True, autoincrement=False)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _numbers(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Double) for name in names]


def upgrade() -> None:
    op.create_table(
        "runs",
        _key("id"),
        *_required(sa.Text, "uuid"),
        *_required(_TIME, "started_at"),
        *_required(sa.Text, "product", "lot", "station", "operator", "software_version"),
        *_required(sa.JSON, "plan", "limits", "bench"),
        sa.UniqueConstraint("uuid", name="uq_runs_uuid"),
    )
    op.create_table(
        "attempts",
        _key("id"),
        sa.Column("run_id", _ID, sa.ForeignKey("runs.id"), nullable=False),
        *_required(sa.Integer, "number"),
        *_required(sa.Text, "serial", "kind", "variant", "outcome"),
        *_required(sa.Boolean, "simulated"),
        *_required(_TIME, "started_at", "finished_at", "sorted_at"),
        *_required(sa.Text, "reason"),
        *_required(sa.LargeBinary, "packed_checks"),
        sa.UniqueConstraint("run_id", "number", name="uq_attempts_run_number"),
    )
    op.create_index("ix_attempts_serial", "attempts", ["serial", "sorted_at"])
    op.create_index("ix_attempts_sorted_at", "attempts", ["sorted_at"])
    op.create_table(
        "limits",
        _key("id"),
        *_required(sa.Text, "product", "variant", "name", "unit"),
        *_numbers("minimum", "maximum"),
    )
    op.create_index("ix_limits_product", "limits", ["product"])
    op.create_table(
        "checks",
        _key("attempt_id", sa.ForeignKey("attempts.id")),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("limit_id", _ID, sa.ForeignKey("limits.id"), nullable=False),
        *_numbers("value"),
        *_required(sa.Text, "verdict"),
        *_numbers("margin"),
        *_required(sa.Double, "bound"),
        *_numbers("minimum", "maximum", "uncertainty", "frequency_hz"),
        *_required(sa.Text, "reason"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "evidence",
        _key("attempt_id", sa.ForeignKey("attempts.id")),
        *_required(sa.JSON, "warnings", "instruments", "calibration", "measurements"),
        *_required(sa.LargeBinary, "arrays"),
    )
    _make_append_only("runs", "attempts", "limits", "checks", "evidence")


def _make_append_only(*tables: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in tables:
            for change in ("update", "delete"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION {_REFUSAL}; END $$"
    )
    for table in tables:
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
