"""Real pushes through each hook."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.repos import DAY, YEAR, Repo

ROOT = Path(__file__).parents[3]


@pytest.fixture
def remote(repo, tmp_path):
    remote = Repo.create(tmp_path / "remote.git", bare=True)
    repo.git("remote", "add", "origin", remote.url)
    return remote


@pytest.fixture(params=["pre-push", "pre-receive"])
def guarded(request, repo, remote):
    """The repository that gets the hook, and the hook's name."""
    return (repo if request.param == "pre-push" else remote), request.param


@pytest.fixture
def installed(guarded, scalver):
    assert scalver("hook", "install", "--repo", guarded[0].path).exit_code == 0


def test_a_shrinking_tag_is_refused_with_the_fix_and_a_good_one_passes(installed, repo, remote):
    repo.release("v1.22.0", "v1.20250301.4")
    repo.git("push", "origin", "main", "--tags")
    repo.commit(files={"bot/__init__.py": "raise SystemExit('the wrong bot')"})
    repo.git("tag", "--message=bad", f"v1.{YEAR}.0")
    refused = repo.attempt("push", "origin", f"v1.{YEAR}.0")
    assert refused.returncode != 0
    assert "shrinks DATE [date-shrink]" in refused.stderr
    assert f"Tag `v1.{DAY}.0` instead" in refused.stderr
    repo.git("tag", "--message=good", f"v1.{DAY}.0")
    repo.git("push", "origin", f"v1.{DAY}.0", "HEAD:refs/tags/nightly")
    assert set(remote.tags()) == {"v1.22.0", "v1.20250301.4", f"v1.{DAY}.0", "nightly"}


def test_tags_in_one_push_are_judged_in_version_order(installed, repo, remote):
    repo.release("v1.2025.9", "v1.2025.10", "v1.202503.0")
    repo.git("push", "origin", "v1.202503.0", "v1.2025.10", "v1.2025.9")
    repo.release("v1.202504.0", "1.202504.0")
    assert "[duplicate]" in repo.attempt("push", "origin", "--tags").stderr
    assert len(remote.tags()) == 3


def test_moving_is_refused_and_deleting_is_warned_of(installed, repo, remote):
    repo.release("v1.2025.0")
    repo.git("push", "origin", "--tags")
    repo.commit()
    moved = repo.attempt("push", "origin", "+HEAD:refs/tags/v1.2025.0")
    assert moved.returncode == 1
    assert "[tag-moved]" in moved.stderr
    deleted = repo.attempt("push", "origin", ":refs/tags/v1.2025.0")
    assert deleted.returncode == 0
    assert "[tag-deleted]" in deleted.stderr


def test_tags_that_this_clone_has_not_fetched_count(installed, repo, remote):
    remote.load([("fix: elsewhere", 1, "v1.20250301.0", True)])
    repo.release("v1.2025.0")
    assert "[date-shrink]" in repo.attempt("push", "origin", "v1.2025.0").stderr


@pytest.mark.parametrize("name_from", ["$0", "/proc/self"])
def test_an_existing_hook_keeps_its_content_its_input_and_its_say(guarded, repo, scalver, tmp_path, name_from):
    where, name = guarded
    seen = tmp_path / "seen"
    hook = where.hook(name, f"basename \"{name_from}\" > '{seen}'; cat >> '{seen}'; [ ! -e '{tmp_path}/veto' ]")
    original = hook.read_bytes()
    for _ in range(2):
        assert scalver("hook", "install", "--repo", where.path, "--scheme", "solover").exit_code == 0
    assert hook.with_name(f"{name}.before-scalver").read_bytes() == original
    repo.release("v7")
    repo.git("push", "origin", "v7")
    called_as, line = seen.read_text().splitlines()
    assert called_as == (name if name_from == "$0" else "self")
    assert "refs/tags/v7" in line
    (tmp_path / "veto").touch()
    assert repo.attempt("push", "origin", "main").returncode == 1


def test_broken_settings_do_not_block_the_branch_push_that_mends_them(installed, repo):
    repo.commit(files={".scalver.toml": "["})
    repo.git("push", "origin", "main")
    repo.release("v1.2025.0")
    assert "not valid TOML" in repo.attempt("push", "origin", "v1.2025.0").stderr


@pytest.fixture
def scalver_on_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def test_the_pre_commit_framework(repo, remote, tmp_path, monkeypatch, scalver_on_path):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "pre-commit"))
    [definition] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    # As it stands, pre-commit would download the dependencies, and tests reach only loopback.
    config = {"repos": [{"repo": "local", "hooks": [{**definition, "language": "system"}]}]}
    repo.commit(files={".pre-commit-config.yaml": yaml.safe_dump(config)})
    subprocess.run(["pre-commit", "install", "--hook-type", "pre-push"], cwd=repo.path, check=True)
    repo.release("v1.20250301.4")
    repo.git("push", "origin", "main", "--tags")
    repo.release("v1.2025.0")
    refused = repo.attempt("push", "origin", "main", "v1.2025.0")
    assert refused.returncode == 1
    assert "[date-shrink]" in refused.stdout


def action_script():
    steps = yaml.safe_load((ROOT / "action.yml").read_text())["runs"]["steps"]
    return next(step["run"] for step in steps if step.get("name") == "Judge")


def gitlab_script():
    return "\n".join(yaml.safe_load((ROOT / "deploy" / "gitlab-ci.yml").read_text())["scalver"]["script"])


@pytest.mark.parametrize("read_script", [action_script, gitlab_script])
@pytest.mark.parametrize(("tag", "status"), [("v1.20250301.5", 0), ("v1.2025.0", 1), ("nightly", 0)])
def test_the_ci_recipes_run_the_same_check(repo, tmp_path, scalver_on_path, read_script, tag, status):
    repo.release("v1.20250301.4", tag)
    script = read_script()
    env = {**os.environ, "SCALVER": "scalver", "TAG": tag, "CI_COMMIT_TAG": tag, "IGNORE": "*-old\n*-older"}
    assert subprocess.run(["bash", "-ec", script], cwd=repo.path, env=env).returncode == status


def test_a_monorepo_installs_once_for_each_prefix(guarded, repo, scalver):
    for prefix, scheme in (("api/v", "solover"), ("web/v", "scalver"), ("api/v", "scalver")):
        scalver("hook", "install", "--repo", guarded[0].path, "--prefix", prefix, "--scheme", scheme)
    repo.release("api/v1.20250301.0", "web/v1.20250301.0")
    repo.git("push", "origin", "--tags")
    for name in ("api/v1.2025.0", "web/v1.2025.0"):
        repo.release(name)
        assert "[date-shrink]" in repo.attempt("push", "origin", name).stderr


def test_a_floating_tag_may_move_and_a_strict_hook_refuses_a_warning(installed, guarded, repo, remote, scalver):
    for name in ("v1.20250301.5", "v1.20250301.6"):
        repo.release(name)
        repo.git("tag", "--force", "v1")
        assert "warning" not in repo.attempt("push", "--force", "origin", "main", "v1", name).stderr
        assert remote.tags()["v1"] == repo.tags()[name]
    repo.git("tag", "v1.20250301.7", "HEAD~")
    repo.git("tag", "v1.20250301.8", "HEAD~")
    passed = repo.attempt("push", "origin", "v1.20250301.7")
    assert passed.returncode == 0
    assert "[lacks-release]" in passed.stderr
    scalver("hook", "install", "--strict", "--repo", guarded[0].path)
    assert repo.attempt("push", "origin", "v1.20250301.8").returncode == 1


def clone_with_a_bad_tag_made_lightweight(repo, tmp_path, earlier_tag_on):
    repo.commit()
    repo.commit()
    repo.git("tag", "--message=daily", "v1.20250301.4", earlier_tag_on)
    repo.git("tag", "--message=shrinks", "v1.2025.0")
    clone = repo.clone(tmp_path / "clone")
    clone.git("tag", "--force", "v1.2025.0", "HEAD")
    return clone


def run_action(clone, tag):
    env = {**os.environ, "SCALVER": "scalver", "TAG": tag}
    return subprocess.run(["bash", "-ec", action_script()], cwd=clone.path, env=env)


def test_the_action_judges_a_tag_that_the_checkout_made_lightweight(repo, tmp_path, scalver_on_path):
    clone = clone_with_a_bad_tag_made_lightweight(repo, tmp_path, earlier_tag_on="HEAD")
    assert run_action(clone, "v1.2025.0").returncode == 1


def test_the_action_judges_a_lightweight_tag_by_its_ancestors_without_a_remote(repo, tmp_path, scalver_on_path):
    clone = clone_with_a_bad_tag_made_lightweight(repo, tmp_path, earlier_tag_on="HEAD~")
    clone.git("remote", "remove", "origin")
    assert run_action(clone, "v1.2025.0").returncode == 1


def test_uninstall_takes_out_one_prefix_or_puts_the_earlier_hook_back(repo, scalver):
    repo.hook("pre-push", "echo mine")
    hook = repo.path / ".git" / "hooks" / "pre-push"
    original = hook.read_text()
    assert "nothing was changed" in scalver("hook", "uninstall", "--repo", repo.path).stdout
    assert hook.exists()
    for prefix in ("api/v", "web/v"):
        scalver("hook", "install", "--repo", repo.path, "--prefix", prefix)
    scalver("hook", "uninstall", "--repo", repo.path, "--prefix", "api/v")
    assert [part in hook.read_text() for part in ("api/v", "web/v", "before-scalver")] == [False, True, True]
    scalver("hook", "uninstall", "--repo", repo.path)
    assert hook.read_text() == original
    assert list(hook.parent.iterdir()) == [hook]


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_help_offers_only_the_options_that_matter(scalver, command):
    offered = scalver("hook", command, "--help").stdout
    assert "--repo" in offered
    assert "--today" not in offered
    assert "--ref" not in offered
