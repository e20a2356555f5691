"""What the sandbox suggests for a repository, and how it reverts a change."""

import pytest

from bot.basics.errors import InputError
from bot.config.scalver_toml import make_config
from handlers.sandbox.scratch import Scratch
from handlers.sandbox.suggestions import suggest
from tests.support.repos import YEAR, Repo


@pytest.fixture
def copy_of(tmp_path):
    def copy(repo):
        scratch = Scratch(tmp_path / "sandbox" / "copy.git", str(repo.path), port=0)
        (scratch.path / "hooks" / "post-receive").unlink()  # No page is listening for pushes.
        return scratch

    return copy


def project_of(scratch, **settings):
    project = {
        "name": "api",
        "url": scratch.path.as_uri(),
        "repository": "sandbox/api",
        "channel": "C0RELEASES",
        "approvers": ["U0APPROVER"],
        "release_branches": ["release/*"],
        **settings,
    }
    return make_config({"project": [project]}, scratch.path.parent / "scalver.toml").projects[0]


def optional_commands(scratch, **settings):
    commands = suggest(project_of(scratch, **settings), scratch).commands
    return [each.partition(' "')[0] for each in commands if each.startswith(("rollback", "hotfix", "promote"))]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ((), []),
        (("v1.0.0",), []),
        (("v1.0.0", "v1.1.0-rc.1"), ["promote"]),
        (("v1.0.0-rc.1", "v1.0.0"), []),
        (("v1.0.0", "v1.1.0"), ["rollback"]),
        (("v1.0.0", "docs-2.0.0", "docs-3.0.0-rc.1"), []),
    ],
)
def test_rollback_and_promote_are_suggested_only_with_tags_that_allow_them(repo, copy_of, tags, expected):
    repo.release(*tags)
    assert optional_commands(copy_of(repo), scheme="semver") == expected


def test_a_hotfix_is_suggested_only_for_a_release_branch_with_an_unreleased_commit(repo, copy_of):
    repo.release("v1.0.0")
    repo.git("branch", "release/merged")
    for branch in ("release/1.0", "topic", "release/tagged"):
        repo.git("switch", "--quiet", "--create", branch, "main")
        repo.commit(f"fix: on {branch}")
    repo.git("tag", "v1.0.1")
    repo.git("switch", "--quiet", "main")
    assert optional_commands(copy_of(repo), scheme="semver") == ["rollback", "hotfix release/1.0"]


def test_a_shorter_date_is_suggested_with_the_projects_own_prefix_and_major(repo, copy_of):
    repo.release("api-7.202401.0")
    scratch = copy_of(repo)
    assert suggest(project_of(scratch, prefix="api-"), scratch).bad_tag == f"api-7.{YEAR}.9"


@pytest.mark.parametrize(
    ("scheme", "tag", "finding"),
    [
        ("scalver", "1.2024.0", "malformed"),
        ("semver", "v1.2.3", "malformed"),
        ("solover", "v3", "duplicate"),
        ("calver", "2024.01.2", "malformed"),
    ],
)
def test_an_invalid_tag_is_suggested_where_the_date_cannot_get_shorter(repo, copy_of, scalver, scheme, tag, finding):
    repo.release(tag)
    scratch = copy_of(repo)
    suggestions = suggest(project_of(scratch, scheme=scheme), scratch)
    repo.commit()
    answer = scalver("check", suggestions.bad_tag, "--scheme", scheme, "--repo", repo.path, "--json").json
    assert suggestions.bad_tag.startswith(tag)
    assert finding in [each["code"] for each in answer["findings"]]
    assert "shorter date" not in " ".join(suggestions.steps)


def test_reverting_a_merge_undoes_its_files_and_keeps_later_changes(repo, copy_of):
    repo.commit("feat: start", {"a.txt": "good\n"})
    repo.merge("Merge pull request #7 from acme/x\n\nfeat: break it", "wip", files={"a.txt": "bad\n"})
    merge = repo.git("rev-parse", "HEAD")
    repo.commit("fix: later", {"b.txt": "later\n"})
    scratch = copy_of(repo)
    scratch.revert(merge)
    copy = Repo(scratch.path)
    assert copy.git("show", "main:a.txt") == "good"
    assert copy.git("show", "main:b.txt") == "later"
    assert copy.git("log", "-1", "--format=%B") == f'Revert "feat: break it"\n\nThis reverts commit {merge}.'


def test_a_revert_that_conflicts_pushes_nothing(repo, copy_of):
    repo.commit("feat: start", {"a.txt": "one\n"})
    change = repo.commit("fix: two", {"a.txt": "two\n"})
    head = repo.commit("fix: three", {"a.txt": "three\n"})
    scratch = copy_of(repo)
    with pytest.raises(InputError, match="a later commit changed the same lines"):
        scratch.revert(change)
    assert scratch.resolve("HEAD") == head


def test_the_first_commit_can_be_pushed_to_an_empty_repository(repo, copy_of):
    scratch = copy_of(repo)
    assert scratch.recent_changes() == []
    scratch.push_commit("feat: start")
    assert [each.title for each in scratch.recent_changes()] == ["feat: start"]
