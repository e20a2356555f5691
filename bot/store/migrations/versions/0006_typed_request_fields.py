"""Facts about a request get columns of their own, and freezes can be booked.

Before, those facts were read from `command`, `detail` and `ci`.
"""

import re

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# `command` did not hold a named tag, but `reason` shows whether there was one. For a computed version, it starts by
# explaining the choice. For a named tag, it is empty or starts with one of these notes or warnings.
_REASON_OF_A_NAMED_TAG = re.compile(
    r"$|PATCH is \d+ where |\d+ was next after |Line \d+ goes from |This commit is `[^`]+` already\."
    r"|It patches `[^`]+` from a maintenance branch"
    r"|It opens line \d+, and |Breaking number \d+ was next |It names `|Parsing stops at "
)


def upgrade() -> None:
    op.create_table(
        "freeze_bookings",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("project", sa.Text(), nullable=False),
        sa.Column("owner", sa.JSON(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("starts_at", sa.Double(), nullable=False),
        sa.Column("ends_at", sa.Double(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
    )
    op.create_index("freeze_bookings_by_key", "freeze_bookings", ["key", "project"], unique=True)
    op.create_index("freeze_bookings_by_project", "freeze_bookings", ["project", "ends_at"])

    op.create_table(
        "request_aliases",
        sa.Column("key", sa.Text(), primary_key=True),
        sa.Column("request_key", sa.Text(), nullable=False),
    )

    op.add_column("requests", sa.Column("spec", sa.JSON(), nullable=False, server_default="{}"))
    op.add_column("requests", sa.Column("checks", sa.JSON()))
    op.add_column("requests", sa.Column("waiting_for", sa.Text()))
    op.add_column("requests", sa.Column("pipeline_failed", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("requests", sa.Column("waiting_runs", sa.JSON(), nullable=False, server_default="[]"))
    texts = [
        sa.column(name, sa.Text()) for name in ("tag", "command", "reason", "note", "state", "detail", "waiting_for")
    ]
    requests = sa.table(
        "requests",
        sa.column("id", sa.BigInteger()),
        *texts,
        sa.column("spec", sa.JSON()),
        sa.column("pipeline_failed", sa.Boolean()),
    )

    has_detail = requests.c.detail != ""
    waits_for_slack = requests.c.detail.like("Waiting for Slack to confirm%")
    waiting = requests.update().where(requests.c.state == "approved", has_detail)
    op.execute(waiting.values(waiting_for=sa.case((waits_for_slack, "slack"), else_="checks")))
    op.execute(requests.update().where(requests.c.state == "tagged", has_detail).values(pipeline_failed=True))

    connection = op.get_bind()
    asked = sa.select(*(requests.c[name] for name in ("id", "command", "tag", "reason", "note")))
    for number, *columns in connection.execute(asked).all():
        connection.execute(requests.update().where(requests.c.id == number).values(spec=_spec(*columns)))


def _spec(command: str, tag: str, reason: str, note: str) -> dict[str, object]:
    """Read a command as earlier releases wrote it: `VERB PROJECT [ARGUMENT] [--flag] [--name=value] [note "…"]`."""
    verb, *words = command.partition(' note "')[0].split() or ["release"]
    argument, options = None, dict[str, object]()
    for word in words[1:]:
        name, has_value, value = word.removeprefix("--").partition("=")
        if not word.startswith("--"):
            argument = word
        elif name == "no-major":
            options["major"] = False
        elif name != "anyway":
            options[name] = int(value) if name == "line" else value if has_value else True
    spec = {"kind": verb, "ref": options.pop("ref", None), "options": options, "note": note}
    if verb == "eol":
        return {**spec, "line": int(argument or 0)}
    was_named = verb == "release" and not options and (argument or _REASON_OF_A_NAMED_TAG.match(reason))
    return {**spec, "tag": tag if was_named else argument}
