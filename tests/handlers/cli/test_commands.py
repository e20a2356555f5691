"""Output, help, and the commands beyond next and check."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from bot import __version__
from bot.config.scalver_toml import load_config
from handlers.cli.registry import COMMANDS
from tests.support.world import SCALVER


@pytest.fixture
def shrunk(repo, monkeypatch):
    repo.release("v1.23.5", "v1.2024.0", "v1.20250301.4", "v1.2025.0", "v1.<script>alert(1)</script>")
    monkeypatch.chdir(repo.path)
    return repo


def test_colour_on_a_terminal_and_none_in_a_pipe(shrunk):
    reader, terminal = pty.openpty()
    subprocess.run([*SCALVER, "audit"], stdout=terminal, env={**os.environ, "TERM": "xterm", "NO_COLOR": ""})
    assert b"\x1b[31m" in os.read(reader, 10_000)
    assert b"\x1b" not in subprocess.run([*SCALVER, "audit"], capture_output=True).stdout


def test_annotations_in_github_actions_keep_stdout_usable(shrunk, scalver, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    assert "::error title=date-shrink::`v1.2025.1`: v1 has used" in scalver("check", "v1.2025.1").stdout
    assert "::error title=date-shrink::" in scalver("check", "v1.2025.1", "--json").stderr


def test_skip_others(shrunk, scalver):
    assert [scalver("check", "nightly", *flag).exit_code for flag in ([], ["--skip-others"])] == [1, 0]


def test_history_and_migrate(repo, scalver):
    repo.release("v1.23.5")
    assert scalver("migrate", "--repo", repo.path, "--today", "2026-03-15").stdout == "v1.2026.5\n"
    repo.release("v1.202603.0-rc.1")
    rows = [line.split() for line in scalver("history", "--repo", repo.path).stdout.splitlines()]
    assert [(row[0], row[1], row[3:]) for row in rows] == [
        ("v1.202603.0-rc.1", "2023-11-14", ["monthly", "pre-release"]),
        ("v1.23.5", "2023-11-14", ["legacy"]),
    ]


def test_the_report_is_one_inert_page_with_lanes_cadences_and_findings(shrunk, scalver, tmp_path):
    assert scalver("audit", "--html", tmp_path / "audit.html").exit_code == 1
    page = (tmp_path / "audit.html").read_text()
    for part in (">v1<", ">Not versions<", ">yearly<", ">daily<", "date-shrink", "&lt;script&gt;alert(1)"):
        assert part in page
    assert page.count(">yearly<") == 1
    assert not any(part in page for part in ("<script", "src=", "href="))


def test_parse(scalver):
    parts = scalver("parse", "v1.202603.4-rc.1+linux", "--json").json
    assert [parts[name] for name in ("major", "date", "patch", "prerelease", "build", "cadence")] == [
        1,
        "202603",
        4,
        "rc.1",
        "linux",
        "monthly",
    ]
    refusal = scalver("parse", "1.202613.0")
    assert refusal.exit_code == 1
    assert "[invalid-date]" in refusal.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sort(scalver, encoding):
    result = scalver(
        "sort", stdin=" v1.202603.10\r\n\r\n1.2026.0 \r\nnightly\r\nv1.202603.9\r\n1.23.5".encode(encoding)
    )
    assert result.exit_code == 0
    assert result.stdout.split() == ["1.23.5", "1.2026.0", "v1.202603.9", "v1.202603.10"]
    assert "line 4: `nightly`" in result.stderr


def test_sort_names_a_line_that_it_cannot_place(scalver):
    result = scalver("sort", "--reverse", stdin="1.2026.0\n1.2026.5b\n2.2026.0\n")
    assert result.exit_code == 1
    assert result.stdout == "2.2026.0\n1.2026.0\n"
    assert "Line 2 is left out" in result.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_commands_help_has_an_example(scalver, command):
    assert f"scalver {command}" in scalver(command, "--help").stdout.partition("Example")[2]


def test_version_typos_and_completion(scalver):
    assert scalver("--version").stdout == f"scalver, version {__version__}\n"
    assert "Did you mean `audit`?" in scalver("adit").stderr
    script = """eval "$(scalver completion bash)"
        COMP_WORDS=(scalver next --cad) COMP_CWORD=2
        _scalver_completion scalver; echo $COMPREPLY"""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert subprocess.check_output(["bash", "-c", script], env={**os.environ, "PATH": path}, text=True) == "--cadence\n"


def test_the_tag_commands_load_none_of_the_servers_libraries(shrunk):
    trace = subprocess.run([sys.executable, "-X", "importtime", *SCALVER, "next"], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}
    assert "bot.versioning.judge" in loaded
    assert not loaded & {"aiohttp", "sqlalchemy", "pydantic", "git", "asyncio", "structlog"}


def test_init_writes_a_valid_pair_of_files_and_never_overwrites(scalver):
    arguments = ["init", "--url", "git@github.com:acme/web.git", "--channel", "C1", "--approver", "S1"]
    assert scalver(*arguments, "--public-url", "https://bot.example/").exit_code == 0
    project, manifest = (
        load_config(Path("scalver.toml")).projects[0],
        json.loads(Path("slack-manifest.json").read_text()),
    )
    assert project.name == "web"
    assert project.approvers == ["S1"]
    assert manifest["settings"]["interactivity"]["request_url"] == "https://bot.example/slack/events"
    assert "usergroups:read" in manifest["oauth_config"]["scopes"]["bot"]
    assert "exists" in scalver(*arguments).stderr


def test_init_with_no_answers_says_what_to_fill_in(scalver):
    assert "Replace the example values of `url`, `channel`, `approvers`" in scalver("init").stdout
    manifest = json.loads(Path("slack-manifest.json").read_text())
    assert manifest["settings"]["socket_mode_enabled"]
    assert manifest["oauth_config"]["scopes"]["bot"] == ["commands", "chat:write", "users:read"]
