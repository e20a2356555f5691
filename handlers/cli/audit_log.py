"""`scalver log`."""

import codecs
import csv
import json
import re
import sys
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bot.basics.errors import InputError
from bot.basics.text import code
from handlers.cli import output
from handlers.cli.operate import with_database
from handlers.cli.serve import config_option

if TYPE_CHECKING:
    from bot.store.database import Database

_DAY = click.DateTime(["%Y-%m-%d"])
# What a spreadsheet would run as a formula, or turn into a number or a date: `2026.10` becomes 2026.1.
_NOT_LEFT_AS_TEXT = re.compile(r"\s*[-=+@＝＋－＠].*|[\t\r].*|[0-9][-+0-9.,:/% eE]*", re.DOTALL)


@click.command("log", short_help="Export the audit log.")
@config_option
@click.option("--project", metavar="NAME", help="Show only this project.")
@click.option("--since", type=_DAY, metavar="YYYY-MM-DD", help="The first day to include (UTC).")
@click.option("--until", type=_DAY, metavar="YYYY-MM-DD", help="The last day to include (UTC).")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV for a spreadsheet, instead of JSON Lines.")
@click.option("--releases", is_flag=True, help="Print one row for each tag, instead of one for each event.")
def log_command(
    path: Path, project: str | None, since: datetime | None, until: datetime | None, as_csv: bool, releases: bool
) -> None:
    """Print who requested, approved and tagged what, oldest first, as JSON Lines.

    \b
    Examples:
      scalver log --project api --since 2026-01-01
      scalver log --since 2026-01-01 --until 2026-03-31 --releases --csv > releases.csv
    """
    from bot.model.release_report import ReleaseRow, release_rows
    from bot.store import audit_log, release_records, schema
    from bot.store.tables import events as table

    if since and until and until < since:
        raise InputError("`--until` is before `--since`. Swap the two dates.")
    start = since.replace(tzinfo=UTC).timestamp() if since else 0
    end = until.replace(tzinfo=UTC).timestamp() + 86400 if until else None

    async def export_events(db: "Database") -> bool:
        after, write = 0, _csv_writer(table.c.keys()) if as_csv else _print_json
        revision = await db.read(schema.revision)
        if revision == "0001":
            doubt = "The `tag-added` entries name no request yet. Run `scalver serve` to upgrade this database."
            output.say(doubt, label="warning", err=True)
        while revision and (page := await db.read(audit_log.page, after, start, project, end)):
            for event in page:
                write({**event, "at": datetime.fromtimestamp(event["at"], UTC).isoformat()})
            after = page[-1]["id"]
        return bool(after)

    async def export_releases(db: "Database") -> bool:
        write = _csv_writer(list(ReleaseRow._fields)) if as_csv else _print_json
        if not await db.read(schema.revision):
            return False
        rows = release_rows(await db.read(release_records.read, project), start if since else None, end)
        for row in rows:
            write(row._asdict())
        return bool(rows)

    if not with_database(path, export_releases if releases else export_events):
        about, when = f" for {code(project)}" if project else "", " in that time" if since or until else ""
        output.say(f"Nothing is recorded{about}{when}.", err=True)


def _print_json(event: dict[str, Any]) -> None:
    click.echo(json.dumps(event))


def _csv_writer(columns: list[str]) -> Callable[[dict[str, Any]], object]:
    # Without the byte order mark, Excel reads names in the machine's code page.
    stream = codecs.getwriter("utf-8-sig")(sys.stdout.buffer)
    writer = csv.writer(stream)
    writer.writerow(columns)
    return lambda event: writer.writerow([_as_text(event[column]) for column in columns])


def _as_text(cell: object) -> object:
    if isinstance(cell, list):  # A semicolon would start a new cell in some locales.
        cell = ", ".join(cell) or "none"
    return f"'{cell}" if isinstance(cell, str) and _NOT_LEFT_AS_TEXT.fullmatch(cell) else cell
