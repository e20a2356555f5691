"""A request keeps the verdict on its commit's checks. The column `ci` is left for the tag's pipeline."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("requests", sa.Column("checks", sa.JSON()))
