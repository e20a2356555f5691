import logging

import pytest

from bot.logs import configure_logs
from tests.support.github import GitHub
from tests.support.postgres import Postgres
from tests.support.world import World


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture
def database(request):
    """SQLite, unless the test is marked `on_both` or `on_postgresql`."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return None
    server = request.getfixturevalue("postgres")
    server.start()
    return server.new_database()


@pytest.fixture
async def world(tmp_path, database, caplog):
    """Fails the test on a message that Slack would refuse, or on an exception anywhere in the bot."""
    configure_logs()
    logging.getLogger().addHandler(caplog.handler)
    async with World(tmp_path, database) as world:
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
async def github(world):
    """The project's remote becomes an authenticated HTTP server that also has GitHub's API."""
    return await GitHub.behind(world)
