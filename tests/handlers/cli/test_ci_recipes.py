"""The GitHub Action and the GitLab job work in other people's pipelines."""

import os
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[3]
# This stands in for a Python whose shared library is outside the loader's default path, and for its scripts.
FAKE_PYTHON = """#!/bin/bash
[[ ":$LD_LIBRARY_PATH:" == *":{library}:"* ]] || {{ echo "libpython3.12.so.1.0 was not found" >&2; exit 127; }}
[[ ":$LD_LIBRARY_PATH:" == *":/users/own:"* ]] || {{ echo "the user's own libraries were lost" >&2; exit 127; }}
if [ "$2" = venv ]; then mkdir -p "$3/bin" && cp "$0" "$3/bin/pip" && cp "$0" "$3/bin/scalver"; fi
"""


def test_the_gitlab_job_uses_a_stage_that_every_pipeline_has():
    job = yaml.safe_load((ROOT / "deploy" / "gitlab-ci.yml").read_text())["scalver"]

    assert job.get("stage") == ".pre"


def test_the_action_finds_libpython_and_leaves_later_steps_alone(tmp_path):
    python = tmp_path / "tool cache" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(FAKE_PYTHON.format(library=tmp_path / "tool cache" / "lib"))
    python.chmod(0o755)
    exported = tmp_path / "exported"
    runner = {"RUNNER_TEMP": str(tmp_path), "GITHUB_ENV": str(exported), "GITHUB_PATH": str(exported)}
    runner["GITHUB_OUTPUT"] = str(tmp_path / "outputs")
    setup, *scripts = yaml.safe_load((ROOT / "action.yml").read_text())["runs"]["steps"]

    def evaluate(value):
        value = value.replace("${{ steps.python.outputs.python-path }}", str(python))
        value = value.replace("${{ runner.temp }}", str(tmp_path))
        return "" if "${{" in value else value

    for step in scripts:
        own = {name: evaluate(value) for name, value in step["env"].items()}
        environment = {**os.environ, **runner, "LD_LIBRARY_PATH": "/users/own", **own}
        done = subprocess.run(["bash", "-ec", step["run"]], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert setup["with"]["update-environment"] is False
    assert not exported.exists()
