"""Each attempt's cautions, and an index for finding the golden unit's checks.

A column, unlike a table, needs no new grants on a server. No record is touched.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("attempts", sa.Column("cautions", sa.JSON))
    golden = sa.text("kind = 'golden'")
    op.create_index(
        "ix_attempts_golden", "attempts", ["kind"], sqlite_where=golden, postgresql_where=golden
    )
