"""The command that the sandbox prints for trying the API."""

import json
import shlex
from urllib.request import ProxyHandler, Request, build_opener

from tests.support.sandbox import sandbox_with_output


def test_the_printed_address_and_token_open_a_request():
    with sandbox_with_output() as (url, repository, output):
        line = next(each for each in output if "SCALVER_CI_TOKEN" in each)
        address, secret, *command = shlex.split(line)
        token = secret.removeprefix("SCALVER_CI_TOKEN=")
        assert address == f"SCALVER_SERVER_URL={url}"
        assert command == ["scalver", "request", "api", "--ref", "main", "--wait"]

        body = {"ref": "main", "wait": True}
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        call = Request(f"{url}/api/v1/projects/api/requests", json.dumps(body).encode(), headers)
        with build_opener(ProxyHandler({})).open(call) as response:
            opened = json.load(response)
        assert opened["state"] == "pending"
        assert opened["commit"] == repository.git("rev-parse", "main")

        files = [each for each in repository.path.parent.glob("scalver*") if each.is_file()]
        files += [each for each in repository.path.parent.rglob("*.db*") if each.is_file()]
        assert files
        assert [each for each in files if token.encode() in each.read_bytes()] == []
