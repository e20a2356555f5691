"""The server does what openapi.json says, whatever it is sent."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path

import pytest
from aiohttp.http_exceptions import BadHttpMessage

from handlers.api.errors import ErrorKind
from handlers.api.request_body import RequestBody
from handlers.api.routes import DESCRIPTION
from tests.support.api import TOKEN, post, turn_on
from tests.support.repos import YEAR

# A body of the right shape can still be refused, for example for a branch that does not exist.
SETTINGS = """
headers = { Authorization = "Bearer ${API_CI_TOKEN}" }
[parameters]
"path.name" = "api"
[checks.positive_data_acceptance]
expected-statuses = [200, 201, 404, 409, 422]
[checks.use_after_free]
enabled = false  # A cancelled request can still be read.
"""


@pytest.mark.starts_early
async def test_the_server_keeps_to_its_description(world, caplog):
    # schemathesis tries a header that is not valid HTTP, and aiohttp logs that before any route runs.
    caplog.handler.addFilter(lambda record: not (record.exc_info and isinstance(record.exc_info[1], BadHttpMessage)))
    turn_on(world)
    await world.start(f"v1.{YEAR}.0")
    await post(world)
    (world.folder / "schemathesis.toml").write_text(SETTINGS)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{world.url}/api/v1/openapi.json"]
    command += ["--url", world.url, "--seed", "1", "--max-examples", "25", "--phases", "fuzzing"]
    done = await asyncio.to_thread(
        subprocess.run, command, cwd=world.folder, env={"API_CI_TOKEN": TOKEN}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr
    assert "Tested: 4" in done.stdout


def test_the_description_has_every_key_and_error_code():
    schemas = json.loads(DESCRIPTION.read_text())["components"]["schemas"]
    assert list(schemas["NewRequest"]["properties"]) == list(RequestBody.model_fields)
    codes = schemas["Error"]["properties"]["error"]["properties"]["code"]["enum"]
    assert codes == [kind.value[0] for kind in ErrorKind]
