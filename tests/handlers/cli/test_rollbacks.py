"""The release after a rollback must not bring the bad code back unnoticed."""

import pytest


@pytest.fixture
def bad(repo):
    """The bad commit. v1.2026.1 has it, and v1.2026.2 is the rollback."""
    repo.release("v1.2026.0")
    commit = repo.commit("feat: new checkout", {"checkout.py": "pay()\n"})
    repo.git("tag", "v1.2026.1")
    repo.git("tag", "v1.2026.2", "v1.2026.0")
    repo.commit("fix: a typo", {"help.txt": "Help\n"})
    return commit


def test_the_warning_names_only_the_changes_that_return(bad, judged):
    (warning,) = judged("next")["findings"]
    assert warning["code"] == "undoes-rollback"
    assert "feat: new checkout" in warning["message"]
    assert "typo" not in warning["message"]
    assert judged("check", "v1.2026.3")["problems"] == ["undoes-rollback"]


def test_a_revert_clears_it_and_applying_it_again_does_not(repo, bad, judged):
    repo.git("revert", "--no-edit", bad)
    assert judged("next")["problems"] == []
    repo.git("revert", "--no-edit", "HEAD")
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_a_hotfix_on_the_rollback_does_not_hide_it(repo, bad, judged):
    repo.git("switch", "--create", "hotfix", "v1.2026.2")
    repo.pick("main")
    assert judged("next")["problems"] == []
    repo.git("tag", "v1.2026.3")
    repo.git("switch", "main")
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_a_cherry_picked_copy_returns_too(repo, bad, judged):
    repo.git("switch", "--create", "hotfix", "v1.2026.2")
    repo.pick(bad)
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_it_is_given_once(repo, bad, judged):
    repo.git("tag", "v1.2026.3")
    repo.git("revert", "--no-edit", "HEAD")
    assert judged("next")["problems"] == []


def test_a_rollback_to_a_commit_without_a_tag_counts(repo, judged):
    repo.release("v1.2026.0")
    good = repo.commit("fix: good")
    repo.release("v1.2026.1")
    repo.git("tag", "--message", "Roll back", "v1.2026.2", good)
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_a_tag_that_shrinks_the_date_is_no_rollback(repo, judged):
    repo.release("v1.20260301.0", "v1.2026.9")
    assert judged("next")["problems"] == []


def test_a_backport_below_a_renamed_release_is_no_rollback(repo, judged):
    repo.release("v1.2026.0")
    repo.git("tag", "--message", "The same code", "v2.2026.0")
    repo.commit("fix: a leak")
    repo.git("tag", "--message", "A backport", "v1.2026.1")
    assert judged("next")["problems"] == []


def test_a_rollback_with_its_own_version_bump_counts(repo, judged):
    repo.commit("Start", {"VERSION": "1.2026.0\n"})
    repo.git("tag", "v1.2026.0")
    repo.commit("feat: new checkout", {"checkout.py": "pay()\n"})
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "--create", "rollback", "v1.2026.0")
    repo.commit("Set the version", {"VERSION": "1.2026.2\n"})
    repo.git("tag", "v1.2026.2")
    repo.git("switch", "main")
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_a_pre_release_from_before_the_rollback_is_not_offered_for_promotion(repo, judged):
    repo.release("v1.0.0", "v1.0.1", "v1.1.0-rc.1")
    repo.git("tag", "--message", "Roll back", "v1.0.2", "v1.0.0")
    repo.commit("fix: a typo")
    assert "promote" not in judged("next", "--scheme", "semver")["reason"]
