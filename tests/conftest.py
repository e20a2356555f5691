import gc
import json
import logging
import os
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from sqlalchemy import create_engine
from sqlalchemy.ext.asyncio import create_async_engine

from bot.basics.logs import configure_logs
from bot.jobs import delivery
from handlers.cli import main
from tests.support.databases import CompiledStatements, PostgresTemplate, migrated
from tests.support.forked import Forked
from tests.support.github import GitHub
from tests.support.postgres import Postgres
from tests.support.repos import IDENTITY, Repo
from tests.support.world import World, executed

POSTING_SPEEDUP = 20

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """If a long test started last, the other workers would have nothing to do while it ran."""
    items.sort(key=lambda item: item.get_closest_marker("starts_early") is None)


def pytest_collection_finish():
    """The modules and the collected tests stay until the end, so the garbage collector can skip them."""
    gc.freeze()


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No test sees the machine's git settings or secrets, and none can reach the real Slack or GitHub."""
    for name in os.environ:
        if (
            (name.startswith(("SLACK_", "GITHUB_", "SCALVER_", "PRE_COMMIT")) and name != "SCALVER_CORPUS")
            or name.upper().endswith("_PROXY")
            or name in ("DATABASE_URL", "CI")
        ):
            monkeypatch.delenv(name)
    nowhere = "http://127.0.0.1:9/"
    for name, value in {**IDENTITY, "SLACK_API_URL": nowhere, "GITHUB_API_URL": nowhere}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def repo(tmp_path):
    return Repo.create(tmp_path / "a repository")


@pytest.fixture
def corpus():
    folder = os.environ.get("SCALVER_CORPUS")
    if not folder:
        pytest.skip("SCALVER_CORPUS does not name a folder of reference histories and webhooks")
    return Path(__file__).parents[1] / folder


@pytest.fixture
def scalver():
    def run(*args, stdin=None):
        result = CliRunner().invoke(main, [str(arg) for arg in args], input=stdin, catch_exceptions=False)
        if "--json" in args:
            result.json = json.loads(result.stdout)
        return result

    return run


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(scope="session")
def postgres_template(postgres):
    return PostgresTemplate(postgres)


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return migrated(tmp_path_factory.mktemp("template") / "scalver.db")


@pytest.fixture(scope="session")
def shared_statements():
    """Each test's bot has a new engine, which would otherwise compile every SQL statement again."""
    options = {"compiled_cache": CompiledStatements(2000)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bot.store.sqlite.create_engine", partial(create_engine, execution_options=options))
        patch.setattr("bot.store.postgres.create_async_engine", partial(create_async_engine, execution_options=options))
        yield


# The fixtures without a body are switches: `database`, `world` and `github` look for them in `request.fixturenames`.
@pytest.fixture
def empty_database():
    """The bot starts with no tables and runs the migrations itself. Other tests get a copy of a migrated database."""


@pytest.fixture
def real_posting_rate():
    """A channel takes one post a second, as in Slack. In other tests, the bot and the stand-in both run faster."""


@pytest.fixture
def database(request):
    """SQLite, unless the test is marked `on_both` or `on_postgresql`."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return None
    server = request.getfixturevalue("postgres")
    server.start()
    if "empty_database" in request.fixturenames:
        return server.new_database()
    return request.getfixturevalue("postgres_template").copy()


@pytest.fixture
async def world(request, tmp_path, database, caplog, monkeypatch, sqlite_template, shared_statements):
    """Fails the test on a message that Slack would refuse, or on an exception anywhere in the bot."""
    configure_logs()
    logging.getLogger().addHandler(caplog.handler)
    async with World(tmp_path, database, Forked) as world:
        if not database and "empty_database" not in request.fixturenames:
            world.sqlite_template = sqlite_template
        if "real_posting_rate" not in request.fixturenames:
            rate, burst = world.slack.rates["chat.postMessage"]
            world.slack.rates["chat.postMessage"] = (rate * POSTING_SPEEDUP, burst * POSTING_SPEEDUP)
            monkeypatch.setattr(delivery, "POST_INTERVAL_SECONDS", delivery.POST_INTERVAL_SECONDS / POSTING_SPEEDUP)
        yield world
    assert world.slack.violations == []
    in_process = [
        record for record in caplog.get_records("call") if record.exc_info or "Traceback" in record.getMessage()
    ]
    in_process += [
        record for record in caplog.get_records("call") if isinstance(record.msg, dict) and record.msg.get("exc_info")
    ]
    assert in_process == []
    for process in world.processes:
        assert "Traceback" not in process.log.read_text()


@pytest.fixture
def unforked(world, empty_database):
    """For what a fork would hide: the installed command, memory, and the environment at import."""
    world.launcher = executed


@pytest.fixture
def local_git():
    """For tests that need only the API of `github`. git then reads the remote from the disk, in a third of the time."""


@pytest.fixture
async def github(request, world, monkeypatch):
    """The project's remote becomes an authenticated HTTP server that also has GitHub's API."""
    github = await GitHub.behind(world)
    is_local = "local_git" in request.fixturenames
    if is_local:
        monkeypatch.setenv("GIT_CONFIG_COUNT", "1")
        monkeypatch.setenv("GIT_CONFIG_KEY_0", f"url.{world.remote.url}.insteadOf")
        monkeypatch.setenv("GIT_CONFIG_VALUE_0", world.project["url"])
    yield github
    assert not (is_local and (github.during_git or github.git_is_down)), "These have no effect with `local_git`."


@pytest.fixture
def judged(repo, scalver):
    """A command's JSON about `repo` on 2026-03-15, with the codes of its errors and warnings as `problems`."""

    def run(*args):
        answer = scalver(*args, "--repo", repo.path, "--today", "2026-03-15", "--json").json
        return answer | {
            "problems": [each["code"] for each in answer.get("findings", ()) if each["severity"] != "note"]
        }

    return run
