"""A mirror fetches only the files that a comparison needs."""

import pytest

from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.processes import Processes
from bot.history.recorded_commit import RecordedCommit


@pytest.fixture
def diverged(repo, tmp_path):
    """A mirror, a release, and a commit that has the release's patch under another subject."""
    repo.commit(files={"app": "a\nb\n", "unrelated": "large"})
    repo.git("switch", "--create", "maintenance")
    release = repo.commit("fix: add c", {"app": "a\nb\nc\n"})
    repo.git("switch", "main")
    head = repo.commit("Extend both ends", {"app": "z\na\nb\nc\n", "unrelated": "larger"})
    mirror = Mirror(tmp_path / "mirror", Processes([]))
    mirror.update(RemoteAccess(repo.url))
    return mirror, release, head


def test_only_the_files_in_doubt_are_fetched(diverged):
    mirror, release, head = diverged
    assert mirror.difference(release, head).missing == []
    assert mirror.run("cat-file", "--batch-all-objects", "--batch-check").count(b" blob ") == 3


def test_no_more_files_than_the_limit_are_fetched(diverged, monkeypatch):
    monkeypatch.setattr("bot.git.commit_ranges.MAX_FILES_READ", 2)
    mirror, release, head = diverged
    assert mirror.difference(release, head).gap.unread == 1
    assert b" blob " not in mirror.run("cat-file", "--batch-all-objects", "--batch-check")


def test_a_result_without_files_is_stored_and_replaced_once_they_can_be_fetched(diverged, repo, tmp_path):
    mirror, release, head = diverged
    repo.path.rename(tmp_path / "away")
    first_sync = RecordedCommit(head, (), {}, mirror.commit(head))
    assert first_sync.difference_summary(release).lacking == 1
    assert RecordedCommit(head, (), first_sync.asked).difference_summary(release).unread == 1

    (tmp_path / "away").rename(repo.path)
    second_sync = RecordedCommit(head, (), first_sync.asked, mirror.commit(head))
    assert second_sync.difference_summary(release).lacking == 0
