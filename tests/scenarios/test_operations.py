"""Starting, reloading, doctor, backups and the schema."""

import signal

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from bot.store.tables import metadata
from tests.support.marks import on_both
from tests.support.repos import YEAR, Repo
from tests.support.slack import words
from tests.support.world import APPROVER, CHANNEL, ELSEWHERE, MEMBER

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("SLACK_BOT_TOKEN", "", "SLACK_BOT_TOKEN is not set"),
        ("SLACK_BOT_TOKEN", "xoxb-revoked", "Slack refused SLACK_BOT_TOKEN (invalid_auth)"),
        ("SLACK_APP_TOKEN", "xapp-revoked", "Slack refused SLACK_APP_TOKEN"),
        ("SCALVER_DATABASE_URL", "postgresql://bot:hunter2pass@127.0.0.1:9/x", "Cannot use PostgreSQL"),
    ],
)
async def test_it_refuses_to_start_and_says_why(world, name, value, complaint):
    world.environment[name] = value
    done = await world.command_line("serve")
    assert done.returncode == 2
    assert complaint in done.stderr
    assert not any(secret in done.stderr for secret in ("revoked", "hunter2pass", "Traceback"))


async def test_a_second_process_on_one_sqlite_file_is_refused(world):
    await world.start()
    done = await world.command_line("serve")
    assert done.returncode == 2
    assert "Another scalver process" in done.stderr


async def test_sighup_reloads_and_keeps_the_old_configuration_if_the_new_is_bad(world):
    server = await world.start_process(FIRST)
    world.project["aprovers"] = [MEMBER]
    world.write_config()
    server.popen.send_signal(signal.SIGHUP)
    assert (
        "Did you mean `approvers`?" in (await server.logged("configuration not reloaded; the old one stays"))["error"]
    )
    card = await world.request()

    world.project["approvers"] = world.project.pop("aprovers")
    other = Repo.create(world.folder / "web.git", bare=True)
    world.projects.append({**world.project, "name": "web", "url": other.url, "channel": ELSEWHERE})
    world.write_config()
    server.popen.send_signal(signal.SIGHUP)
    await world.hears("Now watching web")
    await world.click(card, "Approve")
    await world.hears("not an approver", private_to=APPROVER)
    await world.click(card, "Approve", MEMBER)
    await world.shows(card, "is tagged")


@on_both
async def test_doctor_passes_a_good_set_up_and_pushes_nothing(world, empty_database, github):
    world.prepare(FIRST, create_release=True)
    done = await world.command_line("doctor")
    assert done.returncode == 0
    assert done.stdout.splitlines()[-1] == "All checks passed."
    assert list(world.remote.tags()) == [FIRST]


async def test_doctor_gives_a_fix_for_each_failure(world):
    world.prepare(FIRST, signing_key="no-such-key", approvers=["U0NOBODY", "S0LEADS"], branch="trunk")
    world.projects.append({"name": "web", "url": "missing.git", "channel": CHANNEL, "approvers": [APPROVER]})
    world.slack.channels[CHANNEL] = "not_in_channel"
    world.slack.scopes.remove("usergroups:read")
    world.environment |= {"SLACK_SIGNING_SECRET": "", "SCALVER_DATABASE_URL": "postgresql://127.0.0.1:9/x"}
    done = await world.command_line("doctor")
    lines = done.stdout.splitlines()
    failures = {line.split(": ")[1]: lines[index + 1] for index, line in enumerate(lines) if line.startswith("error")}
    assert list(failures) == [
        *(
            "secrets",
            "database",
            "Slack scopes",
            f"channel {CHANNEL}",
            "approver U0NOBODY",
            "approver S0LEADS",
            "api",
            "web",
        )
    ]
    assert all(fix.startswith("  Fix: ") for fix in failures.values())
    assert "/invite" in failures[f"channel {CHANNEL}"]
    assert "no branch `trunk`" in done.stdout
    assert "no passphrase" in done.stdout
    assert done.returncode == 1
    assert lines[-1] == "9 problems found."


async def a_life_worth_keeping(world):
    """A tagged request, a deleted tag, and a pending request whose card is returned."""
    await world.start(FIRST, announce=False)
    card = await world.request()
    await world.click(card, "Approve")
    await world.thread(card, "is out")
    world.push(f":refs/tags/{NEXT}")
    await world.settle()
    await world.hears("was deleted")
    card = await world.request()
    await world.settle()
    return card


async def assert_life_goes_on(world, card, trail):
    await world.restart()
    restored = await world.trail()
    assert restored[: len(trail)] == trail
    assert {each["action"] for each in restored[len(trail) :]} == {"restored"}
    assert f"`v1.{YEAR}.2`" in words(await world.say("next"))
    await world.click(card, "Approve")
    await world.thread(card, "is out")
    assert "Request 3" in words(await world.request("major anyway"))
    await world.settle()
    assert [each for each in world.unread() if not each.only_for] == []


async def test_moving_from_sqlite_to_postgresql(world, postgres):
    card = await a_life_worth_keeping(world)
    trail, file = await world.trail(), world.folder / "data" / "scalver.db"
    postgres.start()
    world.environment["SCALVER_DATABASE_URL"] = postgres.new_database()
    assert "still running" in (await world.command_line("db", "restore", file)).stderr
    await world.stop()
    assert (await world.command_line("db", "restore", file)).returncode == 0
    assert "not empty" in (await world.command_line("db", "restore", file)).stderr
    await assert_life_goes_on(world, card, trail)


@on_both
async def test_backing_up_a_running_bot_and_restoring(world, database, request):
    card = await a_life_worth_keeping(world)
    trail, backup = await world.trail(), world.folder / "backup.db"
    assert (await world.command_line("db", "backup", backup)).returncode == 0
    assert "exists" in (await world.command_line("db", "backup", backup)).stderr
    world.top["data_dir"] = "new-data"
    if database:
        world.environment["SCALVER_DATABASE_URL"] = request.getfixturevalue("postgres").new_database()
    assert "not a database" in (await world.command_line("db", "restore", world.config_file)).stderr
    assert (await world.command_line("db", "restore", backup)).returncode == 0
    await assert_life_goes_on(world, card, trail)


@on_both
async def test_the_migrations_make_the_tables_that_the_code_uses(world, empty_database):
    await world.start()
    assert (
        await world.bot.db.read(lambda connection: compare_metadata(MigrationContext.configure(connection), metadata))
        == []
    )


async def test_a_database_from_a_later_release_is_left_alone(world):
    await world.start()
    await world.bot.db.write(
        lambda connection: connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    )
    await world.stop()
    assert "from a newer scalver-bot" in (await world.command_line("serve")).stderr


async def test_metrics(world):
    await world.start(FIRST)
    await world.request()
    await world.settle()
    assert await world.metric('scalver_requests{state="pending"}') == 1
    assert await world.metric('scalver_webhook_deliveries_total{status="202"}') == 1
    assert 0 < await world.metric('scalver_sync_age_seconds{project="api"}') < float("inf")
