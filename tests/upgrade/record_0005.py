"""Makes the files in 0005/, by running the release that they stand for. It uses that release's own test support:

git clone . ../released && git -C ../released checkout ebb5f62
cp tests/upgrade/record_0005.py ../released/tests/upgrade/ && out=$PWD/tests/upgrade/0005
cd ../released && make .venv/has-test && .venv/bin/python -m tests.upgrade.record_0005 "$out"
"""

import asyncio
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path
from unittest.mock import patch

from sqlalchemy import update

from bot.store import backup, tables
from bot.store.backends import connect
from tests.support.github import GitHub
from tests.support.postgres import Postgres
from tests.support.repos import IDENTITY
from tests.support.world import APPROVER, CHANNEL, SCALVER, SECOND, World
from tests.upgrade.surface import URL, leading_to, surface


async def request(world, github, arguments, checks="success"):
    commit = world.work.commit(f"fix: before {arguments.split()[1]}")
    github.check_runs[commit] = {"build": checks}
    world.push("main")
    return await world.request(arguments)


async def approve(world, card):
    for user in (APPROVER, SECOND):
        await world.click(card, "Approve", user)


async def make_api_requests(world, github):
    """Returns the card of the one that is still pending."""
    await approve(world, card := await request(world, github, 'api v1.2025.1 note "R&D <asked>"'))
    await world.thread(card, "is out")
    github.run_for("v1.2025.1", world.work.git("rev-parse", "HEAD"), "failure")
    await world.webhook()
    await world.thread(card, "Its pipeline failed")

    await world.click(card := await request(world, github, "api v1.2025.2"), "Reject")
    await world.submit("Not on a Friday")
    await world.thread(card, "Not on a Friday")

    await world.reload(expire_hours=2 / 3600)
    await world.shows(await request(world, github, "api v1.2025.3-rc.1"), "has expired")
    await world.reload(expire_hours=24)

    await approve(world, card := await request(world, github, "api v1.2025.5", checks="failure"))
    await world.thread(card, "These checks failed")
    await approve(world, card := await request(world, github, "api v1.2025.6", checks=None))
    await world.shows(card, "is approved")
    await world.shows(card, "Waiting for")
    return await request(world, github, "api v1.2025.7")


async def make_web_requests(world, github):
    """The schedule's request stays pending, and a person's is held by a freeze."""
    await world.bot.db.write(
        lambda connection: connection.execute(update(tables.schedules).values(next_at=time.time()))
    )
    world.bot.db.signals.fire_all()
    await world.hears("the schedule")
    await world.say('freeze web 2d "The winter sale"', SECOND)
    await approve(world, card := await request(world, github, "web web/v1.2025.1"))
    await world.thread(card, "held by a freeze")


async def leave_messages_unsent(world, pending):
    await world.push_tag("v1.2024.0")
    await world.hears("goes back in time")
    await world.say("next api backport 2025")
    await world.settle()
    world.slack.channels[CHANNEL] = "not_in_channel"
    await world.click(pending, "Approve")
    await world.say('freeze web 3d "The sale goes on"', APPROVER)
    await world.say("release api v1.2025.8")
    await world.say('cancel api v1.2025.8 "Asked twice"')
    await asyncio.sleep(2)


async def dump_postgresql(database_file):
    """The same rows, without the hold that a restore puts on open requests."""
    postgres = Postgres()
    try:
        db = connect(url := postgres.new_database())
        with patch.object(backup, "_hold_requests"):
            await db.write(backup.restore, database_file)
        await db.close()
        dump = postgres._run("pg_dump", "--inserts", "--no-owner", url)
    finally:
        postgres.remove()
    return re.sub(r"(?m)^(--|\\|SET ).*\n+", "", dump)


def dump_sqlite(path):
    return "".join(f"{line}\n" for line in sqlite3.connect(path).iterdump())


async def record(folder):
    async with World(folder) as world:
        github = await GitHub.behind(world)
        os.environ.update(IDENTITY | leading_to(world.remote))
        world.project |= {"url": URL, "approvals": 2, "require_checks": True}
        world.projects.append({**world.project, "name": "web", "prefix": "web/v", "schedule": "0 10 * * tue"})
        await world.start("v1.2025.0", "web/v1.2025.0", follow_pipeline=True)
        pending = await make_api_requests(world, github)
        await make_web_requests(world, github)
        await leave_messages_unsent(world, pending)
        await world.stop()

        database_file, backup_file = world.folder / "data" / "scalver.db", world.folder / "backup.db"
        assert (await world.command_line("db", "backup", backup_file)).returncode == 0
        subprocess.run([*SCALVER, "hook", "install", "--repo", world.work.path, "--ignore", "*-old"], check=True)
        hook = (world.work.path / ".git" / "hooks" / "pre-push").read_text()
        posted = [each for each in world.slack.messages if not each.only_for or "actions" in str(each.blocks)]
        return {
            "scalver.toml": world.config_file.read_text(),
            "repository.txt": world.remote.git("fast-export", "--all") + "\n",
            "messages.json": "[\n" + ",\n".join(json.dumps(asdict(each)) for each in posted) + "\n]\n",
            "trail.jsonl": (await world.command_line("log")).stdout,
            "pre-push": hook.replace(hook.partition("replay | ")[2].split()[0], "@PYTHON@"),
            "sqlite.sql": dump_sqlite(database_file),
            "backup.sql": dump_sqlite(backup_file),
            "postgresql.sql": await dump_postgresql(database_file),
        }


async def record_surface(folder):
    async with World(folder) as world:
        return {"surface.txt": "".join(f"{line}\n" for line in sorted(await surface(world)))}


for recording in (record_surface, record):
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in asyncio.run(recording(scratch)).items():
            Path(sys.argv[1], name).write_text(text.replace(scratch, "/srv/git"))
