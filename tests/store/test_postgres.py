"""PostgreSQL as providers offer it, and beside a replica that has frozen."""

import asyncio
import signal
import tempfile
from pathlib import Path

import asyncpg
import pytest

from bot.store import schema
from bot.store.tables import REVISION
from tests.support.marks import on_postgresql
from tests.support.network import Authority
from tests.support.postgres import PGBOUNCER, pgbouncer
from tests.support.repos import YEAR, Repo
from tests.support.world import ELSEWHERE, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"
pytestmark = on_postgresql


@pytest.fixture
def pooled(database, empty_database):
    """A URL that leads through PgBouncer and TLS, and the authority of its certificate."""
    if not PGBOUNCER:
        pytest.skip("PgBouncer is not installed")
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        with pgbouncer(database, folder, authority := Authority(folder)) as url:
            yield url, authority


async def assert_a_release_works(world):
    await world.start(FIRST)
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")


@pytest.mark.parametrize(
    "query",
    [
        "sslmode=require&channel_binding=require&connect_timeout=10",
        "sslmode=verify-full&sslrootcert=system",
        "sslmode=verify-full",
    ],
)
async def test_a_providers_url_through_pgbouncer(world, pooled, query):
    url, authority = pooled
    world.environment["SCALVER_DATABASE_URL"] = f"{url}?{query}"
    world.environment["SSL_CERT_FILE"] = str(authority.file)
    await assert_a_release_works(world)


async def test_a_url_that_names_its_root_certificate_through_pgbouncer(world, pooled):
    url, authority = pooled
    world.environment["SCALVER_DATABASE_URL"] = f"{url}?sslmode=verify-full&sslrootcert={authority.file}&keepalives=1"
    await assert_a_release_works(world)


@pytest.mark.parametrize(
    ("host", "query"),
    [
        ("localhost", "sslrootcert=system"),
        ("127.0.0.1", "sslrootcert={authority}"),
        ("localhost", "sslrootcert=none.pem"),
    ],
)
async def test_a_tls_fault_is_reported_as_one(world, pooled, host, query):
    url, authority = pooled
    query = query.format(authority=authority.file)
    world.environment["SCALVER_DATABASE_URL"] = f"{url.replace('localhost', host)}?sslmode=verify-full&{query}"
    done = await world.command_line("serve")
    assert done.returncode == 2
    assert "certificate" in done.stderr
    assert "password" not in done.stderr


@pytest.mark.parametrize("theirs", ["ae1027a6acf", "0001"])
async def test_another_applications_migrations_are_not_ours(world, database, empty_database, theirs):
    other = await asyncpg.connect(database)
    await other.execute(f"CREATE TABLE alembic_version AS SELECT '{theirs}' AS version_num; CREATE TABLE events ()")
    assert "Another application has the tables `events`" in (await world.command_line("serve")).stderr
    await other.execute("DROP TABLE events")
    await world.start(FIRST)
    await world.restart()
    assert await world.query(schema.revision) == REVISION
    assert await other.fetchval("SELECT version_num FROM alembic_version") == theirs
    await other.close()


async def test_a_database_url_that_goes_unused_is_pointed_out(world, database):
    world.environment["DATABASE_URL"] = world.environment.pop("SCALVER_DATABASE_URL")
    server = await world.start_process(FIRST)
    doctor = await world.command_line("doctor")
    assert doctor.returncode == 0
    for said in (server.log.read_text(), doctor.stdout):
        assert "DATABASE_URL is set, but the bot uses SQLite" in said


async def test_a_row_that_a_frozen_replica_holds_turns_no_webhook_away(world, database):
    other = Repo.create(world.folder / "acme" / "web.git", bare=True)
    world.projects.append({**world.project, "name": "web", "url": other.url, "channel": ELSEWHERE})
    await world.start(FIRST)
    await world.settle()
    frozen = await asyncpg.connect(database)
    async with frozen.transaction():
        await frozen.execute(
            "SELECT FROM repositories WHERE key = $1 FOR UPDATE", world.bot.project("api").repository_key
        )
        await asyncio.gather(world.push_tag(NEXT), *(world.webhook(repository="acme/web") for _ in range(5)))
    await world.hears("is out")
    await frozen.close()


async def test_notifications_cannot_keep_a_frozen_replicas_locks_alive(world, github, database):
    """The server ends a silent session only if it is not stuck writing to it, so that one must never listen."""
    server = await world.start_process(FIRST)
    go_on = await github.hold_git(world.webhook())
    server.popen.send_signal(signal.SIGSTOP)
    other = await asyncpg.connect(database)
    await other.execute("SELECT pg_notify('scalver', repeat('x', 7000) || n) FROM generate_series(1, 500) AS n")
    await eventually(lambda: other.fetchval("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'ClientWrite'"))
    holders = """SELECT wait_event FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE locktype = 'advisory' AND datname = current_database()"""
    assert {row[0] for row in await other.fetch(holders)} == {"ClientRead"}
    go_on.set()
    await other.close()
