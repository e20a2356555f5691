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


@pytest.mark.parametrize("own_fixes", [[], ["fix: only here"]])
def test_an_untagged_backport_follows_the_release_that_it_builds_on(repo, judged, own_fixes):
    repo.release("v1.2025.0")
    repo.commit("feat: export", {"export.py": "csv"})
    fix = repo.commit("fix: close files", {"reader.py": "close"})
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "--create", "old", "v1.2025.0")
    repo.pick("-x", fix)
    for subject in own_fixes:
        repo.commit(subject, {"old.py": subject})
    notes = judged("notes")
    assert notes["since"] == "v1.2025.0"
    assert [each["title"] for each in notes["fixes"]] == [*own_fixes, "fix: close files"]


def test_an_old_commit_has_the_changes_since_the_release_before_it(repo, judged):
    repo.release("v1.2025.0")
    old = repo.commit("fix: close files")
    repo.release("v1.2026.0")
    assert judged("notes", "--ref", old)["since"] == "v1.2025.0"


def test_main_follows_the_highest_release_even_if_it_lacks_a_hotfix(repo, judged):
    repo.release("v1.2026.0")
    repo.git("switch", "--create", "hotfix")
    ported = repo.commit("fix: close files", {"reader.py": "close"})
    repo.commit("fix: take the lock", {"writer.py": "lock"})
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "main")
    repo.commit("feat: export", {"export.py": "csv"})
    repo.pick("-x", ported)
    notes = judged("notes")
    assert (notes["since"], notes["fixes"]) == ("v1.2026.1", [])
