import pytest

from bot.basics.errors import GitError
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.processes import Processes


def test_a_push_after_the_branch_has_moved_downloads_nothing(repo, tmp_path):
    pinned = repo.commit(files={"a": "old"})
    mirror, access = Mirror(tmp_path / "mirror", Processes([])), RemoteAccess(repo.url)
    mirror.update(access)
    repo.commit(files={"a": "new"})
    objects = mirror.run("cat-file", "--batch-all-objects", "--batch-check")
    mirror.push_tag(access, "v1.2026.0", pinned)
    assert repo.tags() == {"v1.2026.0": pinned}
    assert mirror.run("cat-file", "--batch-all-objects", "--batch-check") == objects


def test_a_push_to_an_unchanged_branch_takes_one_connection(repo, tmp_path, monkeypatch):
    head = repo.commit(files={"a": "old"})
    mirror, access = Mirror(tmp_path / "mirror", Processes([])), RemoteAccess(repo.url)
    mirror.update(access)
    monkeypatch.setenv("GIT_TRACE", str(trace := tmp_path / "trace"))
    mirror.push_tag(access, "v1.2026.0", head)
    assert trace.read_text().count("built-in: git receive-pack") == 1
    assert "upload-pack" not in trace.read_text()
    assert repo.tags() == {"v1.2026.0": head}


def test_a_push_of_an_existing_tag_gives_only_the_reason(repo, tmp_path):
    first = repo.commit()
    repo.commit()
    repo.git("tag", "v1.2026.0")
    mirror, access = Mirror(tmp_path / "mirror", Processes([])), RemoteAccess(repo.url)
    mirror.update(access)
    with pytest.raises(GitError, match=r"\(already exists\)$"):
        mirror.push_tag(access, "v1.2026.0", first)
