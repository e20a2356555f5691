"""Makes the files in 0001/, by running the release that they stand for. It uses that release's own test support:

git clone . ../released && git -C ../released checkout fbbdbc5
cp -r tests/upgrade ../released/tests/ && out=$PWD/tests/upgrade/0001
cd ../released && make .venv/has-test && .venv/bin/python -m tests.upgrade.record_0001 "$out"
"""

import asyncio
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from aiohttp import web

from tests.support.github import GitHub
from tests.support.postgres import Postgres
from tests.support.repos import IDENTITY
from tests.support.world import APPROVER, CHANNEL, MEMBER, SCALVER, SECOND, World, eventually
from tests.upgrade.surface import URL, leading_to, surface


class ReadOnlyGitHub(GitHub):
    async def _set_status(self, request):
        return web.json_response({"message": "Resource not accessible"}, status=403)

    _release = _set_status


async def request(world, github, tag, checks="success"):
    commit = world.work.commit(f"fix: before {tag}")
    github.check_runs[commit] = {"build": checks}
    world.push("main")
    return await world.request(tag)


async def approve(world, card):
    for user in (APPROVER, SECOND):
        await world.click(card, "Approve", user)


async def make_requests(world, github):
    await approve(world, card := await request(world, github, "v1.2025.1"))
    await world.shows(card, "is tagged")
    await world.click(await request(world, github, "v1.2025.2"), "Reject")
    await request(world, github, "v1.2025.2")
    await world.say("cancel")
    card = await request(world, github, "v1.2025.2")
    await world.push_tag("v1.2025.2")
    await world.shows(card, "is superseded")

    world.project["expire_hours"] = 1 / 3600
    await world.restart()
    await world.shows(await request(world, github, "v1.2025.3"), "has expired")
    del world.project["expire_hours"]
    await world.restart()

    hook = world.remote.hook("pre-receive", "grep -q refs/tags/ && echo 'tags are protected' && exit 1; exit 0")
    await approve(world, card := await request(world, github, "v1.2025.5"))
    await world.shows(card, "failed")
    hook.unlink()
    await approve(world, card := await request(world, github, "v1.2025.6", checks=None))
    await world.shows(card, "Waiting for")
    return await request(world, github, "v1.2025.7")


async def leave_messages_unsent(world, pending):
    async def trail_has(action, tag):
        return (action, tag) in [(each["action"], each["tag"]) for each in await world.exported_trail()]

    world.slack.channels[CHANNEL] = "not_in_channel"
    await world.click(pending, "Approve")
    world.push(":refs/tags/v1.2025.2")
    await world.push_tag("v1.2024.0")
    await eventually(lambda: trail_has("tag-added", "v1.2024.0"))

    world.work.git("switch", "--create", "topic")
    world.work.commit("chore: bump", {"VERSION": "1.2023.0\n"})
    world.push("topic")
    world.work.git("switch", "main")
    world.work.release("web/v1.2025.0", "web/v1.2025")
    world.push("main", "web/v1.2025.0", "web/v1.2025")
    world.projects.append({"name": "web", "url": URL, "prefix": "web/v", "channel": CHANNEL, "approvers": [MEMBER]})
    await world.restart()
    await eventually(lambda: world.metric('scalver_sync_age_seconds{project="web"}'))
    await asyncio.sleep(2)

    away = world.remote.path.rename(world.folder / "away")
    await world.webhook()
    await asyncio.sleep(4)
    away.rename(world.remote.path)
    await world.webhook()
    await asyncio.sleep(2)


async def dump_postgresql(world, backup):
    postgres = Postgres()
    try:
        url = world.environment["SCALVER_DATABASE_URL"] = postgres.new_database()
        assert (await world.command_line("db", "restore", backup)).returncode == 0
        dump = postgres._run("pg_dump", "--inserts", "--no-owner", url)
    finally:
        postgres.remove()
    return re.sub(r"(?m)^(--|\\|SET ).*\n+", "", dump)


async def record(folder):
    async with World(folder) as world:
        github = await ReadOnlyGitHub.behind(world)
        os.environ.update(IDENTITY | leading_to(world.remote))
        settings = {"approvals": 2, "version_file": "VERSION", "require_checks": True, "create_release": True}
        await world.start("v1.2025.0", url=URL, **settings)
        pending = await make_requests(world, github)
        await world.say("next backport 2025")
        await asyncio.sleep(8)  # the channel's rate
        await leave_messages_unsent(world, pending)
        await world.stop()

        backup = world.folder / "backup.db"
        assert (await world.command_line("db", "backup", backup)).returncode == 0
        subprocess.run([*SCALVER, "hook", "install", "--repo", world.work.path, "--ignore", "*-old"], check=True)
        hook = (world.work.path / ".git" / "hooks" / "pre-push").read_text()
        with_buttons = [each for each in world.slack.messages if "actions" in str(each.blocks)]
        return {
            "scalver.toml": world.config_file.read_text(),
            "repository.txt": world.remote.git("fast-export", "--all") + "\n",
            "messages.json": "[\n" + ",\n".join(json.dumps(asdict(each)) for each in with_buttons) + "\n]\n",
            "trail.jsonl": (await world.command_line("log")).stdout,
            "pre-push": hook.replace(hook.partition("replay | ")[2].split()[0], "@PYTHON@"),
            "sqlite.sql": "".join(f"{line}\n" for line in sqlite3.connect(backup).iterdump()),
            "postgresql.sql": await dump_postgresql(world, backup),
        }


async def record_surface(folder):
    async with World(folder) as world:
        return {"surface.txt": "".join(f"{line}\n" for line in sorted(await surface(world)))}


for recording in (record_surface, record):
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in asyncio.run(recording(scratch)).items():
            Path(sys.argv[1], name).write_text(text.replace(scratch, "/srv/git"))
