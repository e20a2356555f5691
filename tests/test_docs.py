"""The docs and the shipped files stay in step with the code."""

import json
import re
import tomllib
from pathlib import Path

import pytest
import yaml

from bot.config.environment import SECRETS
from bot.config.project import PROJECT_KEYS
from bot.config.scalver_toml import make_config
from bot.config.top_level import CONFIG_KEYS
from bot.messages.help import USAGE
from bot.schemes.base.findings import CODES
from bot.slack.manifest import SCOPES, manifest
from handlers.cli.registry import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCE = "\n".join(path.read_text() for folder in ("bot", "handlers") for path in (ROOT / folder).rglob("*.py"))


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def first_column(text, start, end="\n## "):
    return re.findall(r"^\| `([^`]+)`", text.partition(start)[2].partition(end)[0], re.MULTILINE)


def test_every_finding_code_is_documented_with_its_severity_and_used():
    documented = re.findall(r"^\| `([a-z-]+)` \| (error|warning|note) \|", page("rules"), re.MULTILINE)
    assert documented == [(code, severity) for code, (severity, _) in CODES.items()]
    used = set(re.findall(r'finding\(\s*"([a-z-]+)"', SOURCE))
    assert used == set(CODES)


def test_every_configuration_key_and_variable_is_documented():
    text = page("configuration")
    assert set(first_column(text, "## The bot")) == set(CONFIG_KEYS)
    assert set(first_column(text, "## A project", "### ")) == set(PROJECT_KEYS)
    assert set(first_column(text, "## Environment")) == {*SECRETS, *re.findall(r'self\.get\("([A-Z_]+)"', SOURCE)}


def test_every_example_configuration_is_valid():
    examples = re.findall(r"```toml\n(.*?)```", page("configuration"), re.DOTALL)
    examples.append((ROOT / "deploy" / "scalver.example.toml").read_text())
    examples.append(next(yaml.safe_load_all((ROOT / "deploy" / "kubernetes.yaml").read_text()))["data"]["scalver.toml"])
    assert [len(make_config(tomllib.loads(text), Path("x")).projects) for text in examples] == [1, 2, 1, 1]


def test_the_manifest_has_the_scopes_and_events_that_the_code_uses_and_no_more():
    shipped = json.loads((ROOT / "deploy" / "slack-manifest.json").read_text())
    assert shipped == manifest(None, user_groups=True)
    assert shipped["oauth_config"]["scopes"]["bot"] == first_column(page("setup"), "### Scopes")
    called = set(re.findall(r'\.call\(\s*"([\w.]+)"', SOURCE)) - {
        "auth.test",
        "views.publish",
        "views.open",
        "apps.connections.open",
    }
    assert called == {method for methods in SCOPES.values() for method in methods}
    assert shipped["settings"]["event_subscriptions"]["bot_events"] == re.findall(r'@app\.event\("(\w+)"', SOURCE)


def test_every_command_and_metric_is_documented():
    text = page("commands")
    assert {row.split()[1] for row in first_column(text, "## In Slack")} == set(USAGE)
    commands = {row.split()[1] for row in first_column(text, "## On the command line", "### ")}
    assert commands == set(COMMANDS)
    metrics = {row.partition("{")[0].removesuffix("_total") for row in first_column(page("operations"), "## Logs and")}
    assert metrics == set(re.findall(r'"(scalver_\w+)"', SOURCE))


def test_the_tests_beside_the_promises_exist():
    tests = "\n".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    named = re.findall(r"`(test_\w+)`", page("reliability"))
    assert named
    assert [name for name in named if f"def {name}(" not in tests] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_layout_is_the_contract_and_leaves_nothing_out():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    layers = next(each["layers"] for each in contracts if each["type"] == "layers")
    rows = [re.findall(r"bot\.(\w+)", layer) for layer in layers[1:]]
    drawn = re.findall(r"^  (\w.{23})", page("architecture").partition("## Layout")[2].split("```")[1], re.MULTILINE)
    assert [re.findall(r"(\w+)(?:/|\.py)", row) for row in drawn] == rows
    present = {path.relative_to(ROOT / "bot").parts[0].removesuffix(".py") for path in (ROOT / "bot").rglob("*.py")}
    assert present == {"__init__", *(name for row in rows for name in row)}
