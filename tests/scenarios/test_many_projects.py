"""Twenty repositories are as easy as one."""

import shutil

from tests.support.repos import YEAR
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, REQUESTER

FIRST = f"v1.{YEAR}.0"


async def test_defaults_one_greeting_and_one_status(world):
    world.prepare(FIRST)
    world.defaults = {"channel": CHANNEL, "approvers": [APPROVER]}
    for number in range(19):
        copy = shutil.copytree(world.remote.path, world.folder / f"service-{number}.git")
        world.projects.append({"name": f"service-{number}", "url": copy.as_uri()})
    await world.restart()
    assert (await world.hears("Now watching")).text == "Now watching 20 projects"
    await world.request("service-3")
    await world.push_tag(f"v1.{YEAR}.0b")
    await world.hears("not a valid version")
    lines = {line.split("*")[1]: line for line in words(await world.say("status")).splitlines()[1:]}
    assert len(lines) == 20
    assert all(part in lines["service-3"] for part in (FIRST, "days ago", "1 unreleased change", "|request 1>"))
    assert all(part in lines["api"] for part in ("2 unreleased changes", "1 open warning"))


async def test_doctor_gives_each_slip_its_own_line_and_fix(world):
    world.slack.add_user("U0GONE", "Gone", deleted=True)
    world.slack.channels[CHANNEL] = "restricted_action_read_only_channel"
    world.environment["SLACK_BOT_TOKEN"] = world.slack.token = "xoxe.xoxb-1-rotating"
    (world.folder / ".env").touch()
    (world.folder / ".env").chmod(0o644)
    world.projects.append({**world.project, "name": "web", "scheme": "calver"})
    world.prepare(FIRST, prefix="api/v", version_file="VERSION", approvers=[REQUESTER, "U0GONE"])
    done = await world.command_line("doctor")
    lines = done.stdout.splitlines()
    for problem, fix in (
        ("matches no tag", "Correct `prefix`"),
        ("do not match the project's settings", 'scheme = "scalver"'),
        ("has no file `VERSION`", "Set `version_file`"),
        ("is deactivated", "Remove it"),
        ("only approver", "Add another"),
        ("token rotation is on", "xoxb-"),
        ("every user of this machine", "chmod 600"),
        ("read_only_channel", "posting permissions"),
    ):
        (position,) = (index for index, line in enumerate(lines) if problem in line)
        assert fix in lines[position + 1]
    assert done.returncode == 1
    assert "All checks passed" not in done.stdout
