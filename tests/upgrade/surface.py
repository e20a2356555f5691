"""What other programs can rely on, a line for each name. It looks only from outside, so it runs on any release."""

import json
import re
from pathlib import Path

import click
import yaml
from click.testing import CliRunner

from handlers.cli import main
from tests.support.slack import words

ROOT = Path(__file__).parents[2]
# A project's fingerprint holds its URL, so the recorded one is fixed, and git is told where it leads.
URL = "http://127.0.0.1:9/acme/api.git"
ROUTES = ("POST /webhooks", "POST /slack/events", "GET /healthz", "GET /readyz", "GET /metrics")
JSON_COMMANDS = (
    "next",
    "next --ref nowhere",
    "migrate",
    "check v1.2024.0",
    "audit",
    "history",
    "sort",
    "parse v1.202603.0-rc.1+b",
    "parse --scheme solover 1+hotfix01",
    "parse --scheme code 1.2.abcdef1-rc.1",
    "parse --scheme calver 2026.03.15.1-rc.1",
)


def leading_to(remote):
    return {"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": f"url.{remote.url}.insteadOf", "GIT_CONFIG_VALUE_0": URL}


async def surface(world):
    await world.start("v1.2025.0", "v1.2023.0")
    await world.click(card := await world.request(), "Approve")
    await world.shows(card, "is tagged")
    await world.settle()
    found = {*_commands(main, "scalver"), *_json_keys(world.work.path), *_documented()}
    found |= {f"log key: {key}" for key in (await world.exported_trail())[0]}
    for route in ROUTES:
        method, path = route.split()
        async with world.http.request(method, world.url + path) as response:
            if response.status not in (404, 405):
                found.add(f"route: {route}")
    for name, labels in re.findall(r"^(scalver_\w+)(\{.*\})?", (await world.get("/metrics"))[1], re.MULTILINE):
        found.add(" ".join(["metric:", name, *re.findall(r'(\w+)="', labels)]))
    found |= {f"Slack command: {verb}" for verb in re.findall(r"`/scalver (\w+)", words(await world.say("help")))}
    found |= {f"action input: {name}" for name in yaml.safe_load((ROOT / "action.yml").read_text())["inputs"]}
    return found


def _commands(command, path):
    yield f"command: {path}"
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            yield from (f"option: {path} {name}" for name in [*parameter.opts, *parameter.secondary_opts])
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from _commands(command.get_command(context, name), f"{path} {name}")


def _json_keys(repository):
    for command in JSON_COMMANDS:
        result = CliRunner().invoke(main, [*command.split(), "--json", "--repo", str(repository)], input="v1.2025.0")
        yield from (f"JSON: {command}: {key}" for key in _keys(json.loads(result.stdout)))


def _keys(value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield key
            yield from (f"{key}.{deeper}" for deeper in _keys(inner))


def _documented():
    """test_docs.py holds these tables equal to the code."""
    configuration, rules = ((ROOT / "docs" / f"{page}.md").read_text() for page in ("configuration", "rules"))
    tables = re.sub(r"### Version files.*?\n## ", "", configuration, flags=re.DOTALL)
    yield from (f"setting: {key}" for key in re.findall(r"^\| `(\w+)` \|", tables, re.MULTILINE))
    for code, severity in re.findall(r"^\| `([a-z-]+)` \| (error|warning|note) \|", rules, re.MULTILINE):
        yield f"finding: {code} {severity}"
