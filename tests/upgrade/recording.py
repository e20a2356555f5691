"""Loading what a released version stored, posted and installed, and the checks that hold for every such recording."""

import asyncio
import json
import shlex
import sqlite3
import sys
import time
import tomllib
from datetime import datetime
from pathlib import Path

import asyncpg

from bot.store import schema
from handlers.sandbox.slack_api import Posted
from tests.support.slack import words
from tests.upgrade.surface import leading_to, surface


class Recording:
    """`shift_times` is SQL that moves the stored times forward by `{age}` seconds, as if recorded just now."""

    def __init__(self, name, shift_times):
        self.folder = Path(__file__).with_name(name)
        age = int(time.time() - datetime.fromisoformat(self.trail()[0]["at"]).timestamp())
        self._shift_times = shift_times.format(age=age)

    def read(self, name):
        return (self.folder / name).read_text()

    def trail(self):
        return [json.loads(line) for line in self.read("trail.jsonl").splitlines()]

    def write_sqlite(self, path, dump="sqlite.sql"):
        path.parent.mkdir(exist_ok=True)
        connection = sqlite3.connect(path)
        connection.executescript(self.read(dump) + self._shift_times)
        connection.close()
        return path

    def load_team(self, world, monkeypatch):
        """The recorded configuration, repository and Slack messages, with no database yet."""
        for name, value in leading_to(world.remote).items():
            monkeypatch.setenv(name, value)
        world.remote.git("fast-import", "--quiet", stdin=self.read("repository.txt").encode())
        world.top = tomllib.loads(self.read("scalver.toml"))
        world.projects = world.top.pop("project")
        world.project = world.projects[0]
        world.write_config()
        world.slack.messages = [Posted(**each) for each in json.loads(self.read("messages.json"))]
        world.mark_read()
        return world

    async def load_database(self, world, postgres_url):
        """The database as the released version left it."""
        if postgres_url is None:
            self.write_sqlite(world.folder / "data" / "scalver.db")
        else:
            connection = await asyncpg.connect(postgres_url)
            await connection.execute(self.read("postgresql.sql") + "SET search_path = public;" + self._shift_times)
            await connection.close()
        return world

    async def assert_every_row_survives_the_migrations(self, world, changed_on_purpose=()):
        released = sqlite3.connect(self.write_sqlite(world.folder / "released.db"))
        released.row_factory = sqlite3.Row
        async with world.database() as db:
            await db.write(schema.migrate)
            for (table,) in released.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
                was = released.execute(f"SELECT * FROM {table}").fetchall()
                if table != "alembic_version" and was:
                    columns = [name for name in dict(was[0]) if (table, name) not in changed_on_purpose]
                    query = f"SELECT {', '.join(map(json.dumps, columns))} FROM {table}"
                    now = await db.read(lambda connection, query=query: connection.exec_driver_sql(query).all())
                    assert sorted(map(plain, now)) == sorted(plain(row[name] for name in columns) for row in was), table

    async def assert_the_installed_hook_runs(self, world):
        clone = world.remote.clone(world.folder / "clone")
        hook = clone.hook("pre-push", "")
        hook.write_text(self.read("pre-push").replace("@PYTHON@", shlex.quote(sys.executable)))
        clone.release("v1.2023.0", "v1.2023.0-old", "v1.2025.9")
        refused = await asyncio.to_thread(clone.attempt, "push", "origin", "v1.2023.0")
        assert refused.returncode == 1
        assert "date-regressed" in refused.stderr
        clone.git("push", "origin", "v1.2023.0-old", "v1.2025.9")
        assert {"v1.2023.0-old", "v1.2025.9"} <= world.remote.tags().keys()

    async def assert_no_name_has_disappeared(self, world):
        released = self.read("surface.txt").splitlines()
        offered = await surface(world)
        assert len(released) > 300
        assert [name for name in released if name not in offered] == []


def plain(row):
    """Alike on both databases, which differ in how they give JSON, booleans and the last digits of a time."""
    return [
        f"{value:.3f}" if isinstance(value, int | float) else value if isinstance(value, str) else json.dumps(value)
        for value in row
    ]


def card_of(world, tag):
    return next(
        each for each in reversed(world.slack.messages) if f"`{tag}`" in each.text and "Requested by" in words(each)
    )
