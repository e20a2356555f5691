"""What a release contains, and the notes that say so."""

import pytest

BREAK = "feat!: drop xml"


def titles(notes):
    return [
        each["title"] for group in ("breaking", "features", "fixes", "other", "dependencies") for each in notes[group]
    ]


@pytest.mark.parametrize(
    ("old", "new", "options", "fits", "flags"),
    [
        ("v1.2026.0", "v2.2026.0", [], "v1.2026.1", "--line 1"),
        ("v1.202601.0", "v1.202602.0", [], "v1.202601.1", "--backport 202601"),
        ("2026.1.0", "2026.2.0", ["--scheme", "calver", "--format", "YYYY.M.N0"], "2026.1.1", "--backport 2026.1"),
        ("v4", "v5", ["--scheme", "solover"], "v4+hotfix01", "--hotfix"),
    ],
)
def test_a_maintenance_branch_is_told_the_version_that_fits(repo, judged, old, new, options, fits, flags):
    repo.release(old, new)
    repo.git("switch", "--create", "maintenance", old)
    repo.commit("fix: a leak")
    answer = judged("next", *options)
    (warning,) = answer["findings"]
    assert answer["ok"] is True
    assert warning["code"] == "lacks-release"
    assert warning["suggested"] == [fits]
    assert f"fix: before {new}" in warning["message"]
    assert flags in warning["fix"]
    fitting = judged("next", *options, *flags.split(), "--strict")
    assert fitting["tag"] == fits
    assert fitting["ok"] is True
    assert titles(judged("notes", *options)) == ["fix: a leak"]


def pick_with_trailers(repo, commits):
    for each in commits:
        repo.commit(f"For the release\n\n(cherry picked from commit {each})")


def pick_and_reword(repo, commits):
    for each in commits:
        repo.pick(each)
        repo.git("commit", "--amend", "--allow-empty", "--message", f"Other words for {each}")


def retype(repo, commits):
    repo.commit(BREAK)


def backport(repo, commits):
    repo.commit(f"[2.x] {BREAK} (#7) (#8)")


def squash(repo, commits):
    repo.commit("Release 2.2026.0 (#9)\n\n* refactor: drop the parser\n\n* refactor: drop the writer")


def pick_the_merge(repo, commits):
    repo.pick("--mainline=1", "main")


@pytest.mark.parametrize("copy", [pick_with_trailers, pick_and_reword, retype, backport, squash, pick_the_merge])
def test_a_change_under_another_hash_is_neither_missing_nor_new(repo, judged, copy):
    repo.release("v1.2026.0")
    repo.merge(
        f"Merge pull request #7 from acme/x\n\n{BREAK}", "refactor: drop the parser", "refactor: drop the writer"
    )
    commits = repo.git("rev-parse", "HEAD^2~", "HEAD^2").split()
    repo.git("switch", "--create", "release", "v1.2026.0")
    copy(repo, commits)
    repo.commit("Bump version to 2.2026.0")
    repo.git("tag", "v2.2026.0")
    repo.git("switch", "main")
    assert judged("next")["problems"] == ["no-changes"]
    repo.commit("fix: new")
    assert judged("next")["tag"] == "v2.2026.1"
    assert judged("next")["problems"] == []
    assert titles(judged("notes")) == ["fix: new"]


def test_nor_is_it_new_after_the_release_branch_was_merged_back(repo, judged):
    repo.release("v1.2026.0")
    repo.commit(BREAK)
    repo.git("switch", "--create", "release", "v1.2026.0")
    repo.pick("main")
    repo.git("tag", "v2.2026.0")
    repo.git("switch", "main")
    repo.git("merge", "--no-edit", "release")
    repo.commit("fix: new")
    assert judged("next")["tag"] == "v2.2026.1"
    assert titles(judged("notes")) == ["fix: new"]


def test_neither_an_empty_subject_nor_one_second_makes_two_commits_one(repo, judged):
    repo.release("v1.2026.0")
    repo.git("switch", "--create", "hotfix")
    repo.merge("Merge pull request #8 from acme/y\n\nFix the overflow", "wip")
    repo.commit("fix: the leak")
    second = repo.clock
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "main")
    repo.merge("Merge pull request #9 from acme/z\n\nAdd coupons", "wip")
    repo.clock = second - 1
    repo.commit("feat: export")
    assert "would lose 2 changes: `fix: the leak`" in judged("check", "v1.2026.2")["findings"][0]["message"]


def test_git_flow(repo, judged):
    repo.release("v1.2026.0")
    repo.git("switch", "--create", "develop")
    repo.commit(BREAK)
    repo.git("switch", "main")
    repo.git("merge", "--no-ff", "--message", "Merge pull request #3 from acme/develop\n\nSpring", "develop")
    repo.git("tag", "v2.2026.0")
    assert titles(judged("notes")) == [BREAK]
    repo.git("switch", "develop")
    repo.commit("fix: new")
    assert judged("next", "--strict")["ok"] is True
    assert judged("next")["tag"] == "v2.2026.1"
    assert titles(judged("notes")) == ["fix: new"]


def test_only_the_projects_paths_count(repo, judged):
    own = ("--prefix", "api/v", "--path", "api")
    repo.commit(files={"api/a": "1"})
    repo.git("tag", "api/v1.2026.0")
    repo.merge(f"{BREAK} (#4)", "wip", files={"web/a": "1"})
    assert judged("next", *own)["problems"] == ["no-changes"]
    repo.merge("Merged PR 5: feat: both", "wip", files={"web/a": "2", "api/a": "2"})
    assert judged("next", *own)["problems"] == []
    assert titles(judged("notes", *own)) == ["feat: both"]


@pytest.mark.parametrize("bad", ["v1.2026.0", "v1.20260301.1.1", "v1.20261399.0", "v1.nightly"])
def test_giving_a_bad_tags_commit_its_right_name_is_no_empty_release(repo, judged, bad):
    repo.release("v1.20260301.0")
    repo.git("tag", "--message=bad", bad)
    assert judged("check", "v2.2026.0")["problems"] == []
    repo.git("tag", "--message=mended", "v2.2026.0")
    assert judged("next")["problems"] == ["no-changes"]


def test_strict_and_quiet(repo, scalver, judged):
    repo.release("v1.2026.0")
    strict = scalver("next", "--strict", "--repo", repo.path)
    assert strict.exit_code == 1
    assert strict.stdout == ""
    assert "no-changes" in strict.stderr
    assert [judged("check", "v1.2026.1", *flag)["ok"] for flag in ([], ["--strict"])] == [True, False]
    (repo.path / ".scalver.toml").write_text('quiet = ["no-changes"]')
    assert judged("next", "--strict")["ok"]


@pytest.mark.parametrize(
    ("candidate", "final", "options"),
    [
        ("v1.20260310.0-rc.2", "v1.20260310.0", []),
        ("26.2rc1", "26.2.0", ["--scheme", "calver", "--format", "YY.M.N0"]),
        ("v7-rc01", "v7", ["--scheme", "solover"]),
        ("v1.4-rc.1", "v1.5", ["--scheme", "code"]),
    ],
)
def test_promotion(repo, judged, candidate, final, options):
    assert "no pre-release" in judged("next", "--promote", *options)["reason"]
    repo.release(candidate)
    assert judged("next", "--promote", *options)["tag"] == final
    assert judged("next", "--promote", *options)["problems"] == []
    repo.commit("fix: later")
    refusal = judged("next", "--promote", *options)
    assert refusal["tag"] is None
    assert f"--ref {candidate}" in refusal["findings"][0]["fix"]
    plain = judged("next", *options)["reason"]
    assert "final version" not in plain
    assert f"1 change since `{candidate}`" in plain
    repo.git("tag", "--message=final", final, candidate)
    assert judged("next", "--promote", "--ref", candidate, *options)["tag"] is None


def test_notes_are_grouped_linked_and_stay_text(repo, scalver):
    repo.git("remote", "add", "origin", "git@gitlab.com:acme/api.git")
    repo.release("v1.2025.0", "v1.2026.0")
    repo.commit("chore(deps): update padder to v9")
    repo.merge("Merge branch 'x' into 'main'\n\nfeat: thank @all <b>\n\nSee merge request acme/api!7", "wip")
    plain, breaking = repo.commit("Tidy up"), repo.commit(BREAK)
    lines = [line for line in scalver("notes", "--repo", repo.path).stdout.splitlines() if line]
    commit = "https://gitlab.com/acme/api/-/commit"
    assert lines[:-1] == [
        "Changes since v1.2026.0:",
        "### Breaking changes",
        f"- {BREAK} ([{breaking[:7]}]({commit}/{breaking})) by dev",
        "### Features",
        "- thank @\u2060all \\<b\\> ([!7](https://gitlab.com/acme/api/-/merge_requests/7)) by dev",
        "### Other changes",
        f"- Tidy up ([{plain[:7]}]({commit}/{plain})) by dev",
        "### Dependencies",
    ]


def released_from_a_branch(repo, subject):
    repo.release("v1.2026.0")
    repo.git("switch", "--create", "hotfix")
    repo.commit(subject)
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "main")


@pytest.mark.parametrize(
    ("subject", "is_chore"),
    [
        ("Version Packages (#6)", True),
        ("[Gradle Release Plugin] - pre tag commit:  'v1.2026.1'.", True),
        ("Bump myapp version to 1.2026.1", True),
        ("Update CHANGES.rst for 1.2026.1", True),
        ("Update version.py", True),
        ("Update package.json version to 1.2026.1", True),
        ("Bump openssl version to 3.0.8", False),
        ("Update package.json", False),
        ("Update Cargo.lock for 1.2026.1", True),
        ("Bump myapp to 1.2026.1", True),
        ("Bump certifi version to 2026.1.4", False),
        ("Update history.js", False),
        ("Bump packages", False),
        ("[android] Fix crash on startup", False),
    ],
)
def test_only_release_chores_may_stay_on_their_branch(repo, judged, subject, is_chore):
    released_from_a_branch(repo, subject)
    repo.commit("[ios] Fix crash on startup")
    assert judged("next")["problems"] == ([] if is_chore else ["lacks-release"])


@pytest.mark.parametrize("labels", ["[PROJ-12] [ios]", "[ios] [1.x]", ""])
def test_a_backport_may_add_or_drop_a_label(repo, judged, labels):
    released_from_a_branch(repo, f"{labels} Fix crash on startup")
    repo.commit("[ios] Fix crash on startup")
    assert judged("next")["problems"] == ["no-changes"]


def test_a_squash_of_develop_is_what_it_lists_and_another_pull_request_repeats_nothing(repo, judged):
    repo.commit(f"Tidy (#1)\n\n* {BREAK}")
    repo.git("tag", "v1.2026.0")
    repo.commit("Develop (#5)\n\n* Add coupons (#4)")
    assert titles(judged("notes")) == ["Add coupons (#4)"]
    repo.commit(f"Tidy again (#6)\n\n* {BREAK}")
    assert judged("next")["tag"] == "v2.2026.0"


def test_a_fix_that_was_picked_and_then_reverted_is_lacking(repo, judged):
    released_from_a_branch(repo, "fix: escape the query")
    repo.commit("fix: escape the query")
    assert judged("next")["problems"] == ["no-changes"]
    repo.commit('Revert "fix: escape the query"')
    assert judged("next")["problems"] == ["lacks-release"]


def test_what_a_second_squash_of_develop_lists_again_has_shipped(repo, judged):
    repo.release("v1.2026.0")
    repo.commit(f"Release 2.2026.0 (#3)\n\n* {BREAK} (#1)")
    repo.git("tag", "v2.2026.0")
    repo.commit(f"Release (#5)\n\n* {BREAK} (#1)\n\n* fix: new (#4)")
    assert judged("next")["tag"] == "v2.2026.1"
    assert titles(judged("notes")) == ["fix: new (#4)"]


@pytest.mark.parametrize(
    ("branch", "title"),
    [("acme/release-notes-page", "Add news"), ("alice/dev", "feat: coupons"), ("acme/x", "Closes idle connections")],
)
def test_ordinary_pull_requests_that_look_like_others(repo, judged, branch, title):
    repo.release("v1.2026.0")
    repo.merge(f"Merge pull request #3 from {branch}\n\n{title}", "wip", "fix typo")
    assert titles(judged("notes")) == [title]


def test_dependency_bumps_in_other_words(repo, judged):
    repo.release("v1.2026.0")
    repo.commit("⬆️ Bump ruff from 0.1 to 0.2 (#13)")
    repo.commit("Update Rust crate serde to v1.0.2 (#17)")
    assert len(judged("notes")["dependencies"]) == 2


def test_a_commit_behind_a_candidate_is_not_past_it(repo, judged):
    repo.release("v1.2026.0", "v1.2026.1-rc.1")
    assert "This commit is missing 1 change from `v1.2026.1-rc.1`" in judged("next", "--ref", "v1.2026.0")["reason"]
