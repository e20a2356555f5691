"""`scalver request` and `scalver status` against a scripted server, for answers that the bot rarely gives."""

import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
import yaml

from handlers.cli.ci_run import current_run, idempotency_key
from tests.support.repos import Repo

ROOT = Path(__file__).parents[3]
TOKEN = "ci-token-" + "7" * 32
GITHUB = {
    "GITHUB_SERVER_URL": "https://github.example",
    "GITHUB_REPOSITORY": "acme/api",
    "GITHUB_RUN_ID": "41",
    "GITHUB_JOB": "release",
}
GITLAB = {"CI_JOB_URL": "https://gitlab.example/p/-/jobs/8", "CI_PIPELINE_ID": "5", "CI_JOB_NAME": "release"}


def request(state, **more):
    is_open = state in ("pending", "held", "failed")
    return 200, {"id": 3, "tag": "v1.2026.1", "state": state, "open": is_open, "summary": f"It is {state}.", **more}


def error(status, message="No."):
    return status, {"error": {"code": "some-code", "message": message, "fix": "Do this.", "findings": []}}


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.calls.append((self.headers, json.loads(body or "null")))
        status, document = self.server.answers.pop(0) if self.server.answers[1:] else self.server.answers[0]
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    do_GET = do_POST = answer

    def log_message(self, *_):
        pass


class ScriptedServer(HTTPServer):
    """Gives its answers in order, and then repeats the last."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.calls, self.answers = folder, [], []
        (folder / "scalver").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m handlers.cli "$@"\n')
        (folder / "scalver").chmod(0o755)

    def run(self, script, *answers, **variables):
        self.answers = list(answers)
        environment = {
            "PATH": f"{self.folder}:{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "SCALVER_SERVER_URL": f"http://127.0.0.1:{self.server_port}",
            "SCALVER_CI_TOKEN": TOKEN,
        } | variables
        return subprocess.run(["bash", "-ec", script], env=environment, cwd=self.folder, capture_output=True, text=True)


@pytest.fixture
def server(tmp_path):
    with ScriptedServer(tmp_path) as scripted:
        threading.Thread(target=scripted.serve_forever, args=(0.01,), daemon=True).start()
        yield scripted
        scripted.shutdown()


def test_a_wait_outlasts_errors_and_prints_only_the_tag(server):
    done = server.run("scalver request api --wait", error(503), request("held"), error(429), request("tagged"))

    assert done.returncode == 0
    assert done.stdout == "v1.2026.1\n"
    assert server.calls[0][0]["Idempotency-Key"] == server.calls[1][0]["Idempotency-Key"]


def test_the_body_has_the_given_options_the_commit_and_the_run(server):
    repo = Repo.create(server.folder / "work")
    repo.commit("feat: one")

    done = server.run("cd work; scalver request api --no-major --line 0", request("pending"), **GITHUB)

    assert done.returncode == 0
    assert done.stdout == ""
    assert server.calls[0][1] == {
        "major": False,
        "line": 0,
        "wait": False,
        "ref": repo.git("rev-parse", "HEAD"),
        "run_url": "https://github.example/acme/api/actions/runs/41",
    }


def test_an_unreadable_checkout_does_not_request_the_branch_head(server):
    done = server.run("echo broken > .git; scalver request api", request("pending"))

    assert done.returncode == 2
    assert server.calls == []


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (request("expired"), "It is expired."),
        (request("pending"), "It stays open"),
        (request("failed"), "was not released (failed)"),
        (error(409), "Fix: Do this."),
        (error(503), "A request may be open"),
    ],
)
def test_any_other_outcome_fails_with_the_reason(server, answer, reason):
    done = server.run("scalver request api --wait --timeout 1s", answer)

    assert done.returncode == 1
    assert done.stdout == ""
    assert reason in done.stderr


@pytest.mark.parametrize(
    "answer", [(200, {"project": "api"}), (200, {"project": "api", "frozen": None}), error(401), error(503)]
)
def test_an_unknown_freeze_is_not_a_success(server, answer):
    assert server.run("scalver status api --fail-if-frozen --timeout 1", answer).returncode == 2


def test_a_redirect_is_not_followed(server):
    done = server.run("scalver status api", (302, {}))

    assert "redirect" in done.stderr
    assert len(server.calls) == 1


@pytest.mark.parametrize("forbidden", ["\x1b", "\n::", "##[", "##vso[", TOKEN])
def test_text_from_the_server_stays_text(server, forbidden):
    done = server.run("scalver request api --json", error(409, f"a {forbidden} #{forbidden}"))

    assert forbidden not in done.stdout + done.stderr
    assert json.loads(done.stdout)["code"] == "some-code"


def test_a_tag_with_a_line_break_is_not_printed(server):
    done = server.run("scalver request api --wait", request("tagged", tag="v1\nother=1"))

    assert done.returncode == 2
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("name", "value"), [("SCALVER_CI_TOKEN", f"{TOKEN}\nx"), ("SCALVER_SERVER_URL", f"http://a:{TOKEN}@127.0.0.1")]
)
def test_a_bad_variable_is_named_but_not_shown(server, name, value):
    done = server.run("scalver status api", error(401), **{name: value})

    assert name in done.stderr
    assert TOKEN not in done.stderr


@pytest.mark.parametrize("variables", [GITHUB, GITLAB])
def test_a_retried_job_has_the_same_key_for_the_same_body(variables):
    first = idempotency_key(current_run(variables), {})
    retried = current_run(variables | {"GITHUB_RUN_ATTEMPT": "2", "CI_JOB_URL": "https://gitlab.example/p/-/jobs/9"})

    assert idempotency_key(retried, {"run_url": retried.url}) == first
    assert idempotency_key(retried, {"pre": "rc"}) != first


@pytest.mark.parametrize(("state", "status", "outputs"), [("tagged", 0, "tag=v1.2026.1\n"), ("rejected", 1, "")])
def test_the_action_gives_the_tag_as_an_output(server, state, status, outputs):
    step = yaml.safe_load((ROOT / "action.yml").read_text())["runs"]["steps"][-1]
    (file := server.folder / "outputs").touch()
    inputs = {"CI": "true", "SCALVER": "scalver", "PROJECT": "api", "NOTE": "a $(b) c", "OPTIONS": "--pre rc\n--anyway"}

    done = server.run(step["run"], request(state), GITHUB_SHA="abc1234", GITHUB_OUTPUT=str(file), **inputs)

    assert done.returncode == status
    assert file.read_text() == outputs
    assert server.calls[0][1] == {"pre": "rc", "anyway": True, "note": "a $(b) c", "ref": "abc1234", "wait": True}


def test_the_gitlab_job_gives_the_tag_to_later_jobs(server):
    job = yaml.safe_load((ROOT / "deploy" / "gitlab-ci.yml").read_text())[".scalver-request"]

    server.run("\n".join(job["script"]), request("tagged"), SCALVER_PROJECT="api", **job["variables"])

    assert (server.folder / job["artifacts"]["reports"]["dotenv"]).read_text() == "SCALVER_TAG=v1.2026.1\n"
