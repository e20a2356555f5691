"""Everything that reads a file shipped in the package. .ci/check-install runs this on other installations."""

import subprocess
import urllib.request
from pathlib import Path
from urllib.error import HTTPError

import pytest

from tests.support.repos import YEAR
from tests.support.sandbox import sandbox
from tests.support.slack import words
from tests.support.world import SCALVER


def test_next_audit_and_init(repo):
    repo.release("v1.2025.0")
    assert subprocess.check_output([*SCALVER, "next", "--repo", repo.path], text=True) == f"v1.{YEAR}.0\n"
    subprocess.run([*SCALVER, "audit", "--repo", repo.path, "--html", "audit.html"], check=True)
    subprocess.run([*SCALVER, "init"], stdin=subprocess.DEVNULL, check=True)
    assert ">v1<" in Path("audit.html").read_text()
    assert "[[project]]" in Path("scalver.toml").read_text()


async def test_serve(world, unforked):
    await world.start_process("v1.2025.0")
    assert f"v1.{YEAR}.0" in words(await world.say("next"))


def test_the_sandbox_serves_its_page_and_obeys_no_other():
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with sandbox() as (url, _):
        assert b"Slack and CI are simulated" in opener.open(url).read()
        assert b"drawBlock" in opener.open(f"{url}/sandbox/blockkit.js").read()
        rebound = urllib.request.Request(f"{url}/sandbox/state", headers={"Host": "elsewhere.example:80"})
        for request in (rebound, urllib.request.Request(f"{url}/sandbox/do/tag", b'{"text": "v9"}')):
            with pytest.raises(HTTPError, match="403"):
                opener.open(request)
