"""Calling the bot's HTTP API as a CI job does."""

from typing import NamedTuple

TOKEN = "ci-token-4f9a2c7e1b8d3a6f5e0c9b7d2a41"
RUN_URL = "https://ci.example/acme/api/runs/7"


class Answer(NamedTuple):
    status: int
    json: dict
    headers: dict

    @property
    def code(self):
        return self.json["error"]["code"]


def turn_on(world):
    world.environment["API_CI_TOKEN"] = TOKEN
    world.project["ci_token_env"] = "API_CI_TOKEN"


async def call(world, method, path="", *, token=TOKEN, project="api", key=None, to=None, **content):
    headers = {"Authorization": f"Bearer {token}", **({"Idempotency-Key": key} if key else {})}
    url = f"{to or world.url}/api/v1/projects/{project}{path}"
    async with world.http.request(method, url, headers=headers, **content) as response:
        return Answer(response.status, await response.json(), dict(response.headers))


async def post(world, key=None, to=None, **body):
    return await call(world, "POST", "/requests", key=key, to=to, json=body)
