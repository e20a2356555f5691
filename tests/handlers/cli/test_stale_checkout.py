import pytest

from bot.git import quick_remote


@pytest.fixture
def clone(repo, tmp_path, monkeypatch):
    repo.release("v1.2026.0", "v1.2026.1")
    repo.commit()
    monkeypatch.setenv("CI", "true")
    return repo.clone(tmp_path / "clone")


@pytest.fixture
def strict_next(clone, scalver):
    return lambda: scalver("next", "--strict", "--repo", clone.path, "--today", "2026-03-15")


def test_a_version_that_the_clone_lacks_is_a_warning(repo, strict_next):
    repo.git("tag", "v1.2026.2")
    result = strict_next()
    assert "v1.2026.2" in result.stderr
    assert "stale-checkout" in result.stderr
    assert result.exit_code == 1


def test_tags_that_are_not_the_projects_versions_do_not_count(repo, strict_next):
    repo.release("nightly", "api/v1.2026.5", "v1")
    assert strict_next().exit_code == 0


@pytest.mark.parametrize("value", ["", "false"])
def test_the_remote_is_not_asked_outside_ci(repo, strict_next, monkeypatch, value):
    repo.git("tag", "v1.2026.2")
    monkeypatch.setenv("CI", value)
    assert strict_next().exit_code == 0


@pytest.mark.parametrize("upload_pack", ["false", "sleep 600; true"])
def test_a_remote_that_fails_or_hangs_is_skipped(repo, clone, strict_next, monkeypatch, upload_pack):
    repo.git("tag", "v1.2026.2")
    clone.git("config", "remote.origin.uploadpack", upload_pack)
    monkeypatch.setattr(quick_remote, "TIMEOUT_SECONDS", 0.2)
    assert strict_next().exit_code == 0


def test_json_has_the_warning(repo, clone, scalver):
    repo.git("tag", "v1.2026.2")
    assert "stale-checkout" in scalver("next", "--json", "--repo", clone.path, "--today", "2026-03-15").stdout
