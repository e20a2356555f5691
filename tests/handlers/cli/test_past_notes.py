import pytest


@pytest.mark.parametrize("options", [(), ("--message", "release")])
def test_a_later_backport_does_not_change_earlier_notes(repo, judged, options):
    repo.release("v2.202501.0")
    repo.commit("fix: close files")
    repo.git("tag", *options, "v2.202503.0")
    before = judged("notes", "--ref", "v2.202503.0")
    repo.git("switch", "--create", "old", "v2.202501.0")
    repo.commit("fix: close files")
    repo.git("tag", *options, "v2.202501.1")
    assert judged("notes", "--ref", "v2.202503.0") == before


def test_each_of_two_tags_on_a_commit_has_its_own_notes(repo, judged):
    repo.release("v2.2025.0", "v2.2025.1")
    repo.git("tag", "v3.2025.0")
    assert judged("notes", "--ref", "refs/tags/v2.2025.1")["since"] == "v2.2025.0"
    assert judged("notes", "--ref", "v3.2025.0")["since"] == "v2.2025.1"
