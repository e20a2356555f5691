"""`scalver init` with several repositories, release branches and watch-only projects."""

from fnmatch import fnmatchcase
from pathlib import Path

import pytest

from bot.config.scalver_toml import load_config
from handlers.cli.init_branches import release_branch_patterns
from tests.support.repos import Repo

CONFIG = Path("scalver.toml")
EXISTING = b'# caf\xe9\n[[project]]\nname = "api"\nurl = "api.git"\nchannel = "C01"\napprovers = ["U01"]\n'


def repository(name, *branches):
    repo = Repo.create(Path(name).resolve())
    repo.commit()
    for branch in branches:
        repo.git("branch", branch)
    return repo.url


def test_add_takes_every_url_and_keeps_the_existing_bytes(scalver):
    CONFIG.write_bytes(EXISTING)
    done = scalver("init", "--add", "--url", repository("web", "release/1"), "--url", repository("app", "topic"))
    projects = load_config(CONFIG).projects
    assert [each.name for each in projects] == ["api", "web", "app"]
    assert [each.release_branches for each in projects] == [[], ["release/*"], []]
    assert done.stdout.count("can be read") == 2
    assert CONFIG.read_bytes().startswith(EXISTING)
    assert not Path("data").exists()


def test_add_names_the_repository_that_cannot_be_read(scalver):
    CONFIG.write_bytes(EXISTING)
    done = scalver("init", "--add", "--url", "typo.git", "--url", repository("web"))
    assert "typo: the repository cannot be read" in done.stderr
    assert "Correct the `url` of typo, or" in done.stdout


def test_one_name_for_several_urls_is_refused(scalver):
    CONFIG.write_bytes(EXISTING)
    assert "`--name` names one project" in scalver("init", "--add", "--name", "x", "--url", "a", "--url", "b").stderr
    assert CONFIG.read_bytes() == EXISTING


def test_a_first_configuration_can_watch_several_repositories(scalver):
    scalver("init", "--watch-only", "--channel", "C01", "--url", repository("web", "2.x"), "--url", repository("app"))
    projects = load_config(CONFIG).projects
    assert [each.watch_only for each in projects] == [True, True]
    assert [each.approvers for each in projects] == [[], []]
    assert projects[0].release_branches == ["[0-9]*.x"]


@pytest.mark.parametrize("branch", ["release/1", "release-1.2", "stable/v3.x", "7-1-stable", "1.2.x", "3.12", "v2"])
def test_a_proposed_pattern_matches_its_branch_and_no_work_in_progress(branch):
    others = ["main", "123-fix-login", "release-please--branches--main", "feature/2.x", "1.2-upgrade"]
    (pattern,) = release_branch_patterns([branch, *others])
    assert [each for each in (branch, *others) if fnmatchcase(each, pattern)] == [branch]
