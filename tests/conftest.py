import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from handlers.cli import main
from tests.support.repos import IDENTITY, Repo

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """No test sees the machine's git settings or secrets, and none can reach the real Slack or GitHub."""
    for name in os.environ:
        if name.startswith(("SLACK_", "GITHUB_", "SCALVER_", "PRE_COMMIT")) and name != "SCALVER_CORPUS":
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
