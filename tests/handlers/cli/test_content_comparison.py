"""Whether a release's changes are in a commit is decided from their diffs."""

import pytest

from bot.git.checkout import Checkout

SOURCE = "import db\n\ndef load():\n    return None\n\ndef save():\n    db.write()\n"
FIXED = SOURCE.replace("    db.write()", "    db.lock()\n    db.write()")
HEADER = "import logging\n"


def release_from_a_branch(repo, before, *commits):
    """Tag `before` on main, and then the (subject, files) commits on a branch."""
    repo.commit("Start", before)
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "--create", "maintenance")
    for subject, files in commits:
        repo.commit(subject, files)
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "main")
    repo.commit("feat: export", {"export.py": "pass\n"})


@pytest.mark.parametrize("on_main", [FIXED, HEADER + FIXED], ids=["same file", "file with other changes"])
def test_a_patch_is_present_under_any_subject(repo, judged, on_main):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: take the lock", {"app.py": FIXED}))
    assert judged("next")["problems"] == ["lacks-release"]
    repo.commit("Stop two writers", {"app.py": on_main})
    assert judged("next")["problems"] == []


def test_a_patch_that_was_taken_out_again_is_lacking(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: take the lock", {"app.py": FIXED}))
    repo.commit("Stop two writers", {"app.py": FIXED})
    repo.commit("Simplify", {"app.py": SOURCE})
    assert judged("next")["problems"] == ["lacks-release"]


def test_a_squash_has_the_sum_of_the_released_commits(repo, judged):
    first_try = FIXED.replace("lock", "lok")
    release_from_a_branch(repo, {"app.py": SOURCE}, ("Lock", {"app.py": first_try}), ("Spell it", {"app.py": FIXED}))
    repo.commit("Bring over the hotfix", {"app.py": HEADER + FIXED})
    assert judged("next")["problems"] == []


@pytest.mark.parametrize("files", [{"other.py": "retry()\n"}, {"app.py": SOURCE.replace("None", "cache.get()")}])
def test_another_fix_with_the_same_subject_does_not_count(repo, judged, files):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: a race", {"app.py": FIXED}))
    repo.commit("fix: a race", files)
    assert judged("next")["problems"] == ["lacks-release"]


def test_an_adapted_fix_with_the_same_subject_counts(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: a race", {"app.py": FIXED}))
    repo.commit("fix: a race", {"app.py": FIXED.replace("db.lock()", "db.lock(timeout)")})
    assert judged("next")["problems"] == []


def test_a_common_line_added_elsewhere_is_not_the_fix(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: stop", {"app.py": SOURCE + "    return None\n"}))
    repo.commit("feat: ping", {"app.py": "def ping():\n    return None\n" + SOURCE})
    assert judged("next")["problems"] == ["lacks-release"]


@pytest.mark.parametrize(
    ("subject", "path", "old", "new", "is_lost"),
    [
        ("Ship it", "pom.xml", "<version>1.2026.0</version>", "<version>1.2026.1</version>", False),
        ("Ship it", "app.h", "#define APP_VERSION_PATCH 0", "#define APP_VERSION_PATCH 1", False),
        ("Reopen", "app.py", '__version__ = "0.9"', '__version__ = "0.10.dev0"', False),
        ("Mention the leak", "docs/CHANGES.rst", "", "Fixed a leak.", False),
        ("Use a newer runner", ".gitlab-ci.yml", "image: a", "image: b", False),
        ("Bump version", "app.py", "retries = 1", "retries = 2", True),
        (
            "Bump version",
            "Cargo.toml",
            '[dependencies.a]\nversion = "1.0.1"',
            '[dependencies.a]\nversion = "1.0.2"',
            True,
        ),
        ("Release 1.2026.1", "requirements.txt", "idna==3.6", "idna==3.7", True),
        ("Update changelog", "src/changelog.py", "a()", "b()", True),
    ],
)
def test_the_diff_decides_what_is_a_release_chore(repo, judged, subject, path, old, new, is_lost):
    release_from_a_branch(repo, {path: old}, (subject, {path: new}))
    assert judged("next")["problems"] == (["lacks-release"] if is_lost else [])


@pytest.mark.parametrize(("on_main", "problems"), [("2.1.0", []), ("2.0.2", ["lacks-release"])])
def test_an_upgrade_is_not_lost_if_the_commit_has_a_later_one(repo, judged, on_main, problems):
    release_from_a_branch(repo, {"deps": "tls 2.0.1"}, ("Upgrade tls", {"deps": "tls 2.0.5"}))
    repo.commit("Newer libraries", {"deps": f"tls {on_main}"})
    assert judged("next")["problems"] == problems


def test_a_commit_with_the_breaking_change_is_not_sent_to_the_older_line(repo, judged):
    repo.release("v1.2026.0")
    repo.commit("feat!: drop xml", {"api.py": "json"})
    repo.commit("fix: a leak", {"pool.py": "close"})
    repo.git("tag", "v2.2026.0")
    (warning,) = judged("next", "--ref", "HEAD~")["findings"]
    assert warning["code"] == "lacks-release"
    assert "--line 1" not in warning["fix"]


def test_a_package_is_followed_across_two_moves(repo, judged):
    repo.commit("Start", {"api/main.py": "xml", "web/main.py": "page"})
    repo.git("tag", "api/v1.2026.0")
    repo.commit("feat!: drop xml", {"api/main.py": "json"})
    for old, new in (("api", "backend"), ("backend", "service")):
        repo.git("mv", old, new)
        repo.commit(f"Rename {old}")
    repo.commit("feat: reuse the old name", {"api/other.py": "new"})
    own = ("--prefix", "api/v", "--path", "service")
    assert judged("next", *own)["tag"] == "api/v2.2026.0"
    assert judged("notes", *own)["features"] == []


def test_a_branch_from_before_the_move_is_read_at_the_old_path(repo, judged):
    repo.commit("Start", {"api/main.py": "xml", "web/main.py": "page"})
    repo.git("tag", "api/v1.2026.0")
    repo.git("branch", "old")
    repo.git("mv", "api", "service")
    repo.commit("Rename api")
    repo.git("tag", "api/v1.2026.1")
    repo.git("switch", "old")
    repo.commit("feat!: drop xml", {"api/main.py": "json"})
    repo.commit("feat: a new page", {"web/main.py": "new"})
    own = ("--prefix", "api/v", "--path", "service")
    assert judged("next", *own)["tag"] == "api/v2.2026.0"
    assert judged("notes", *own, "--since", "api/v1.2026.1")["features"] == []


@pytest.fixture
def moved(repo):
    """On main, `api` has moved to `service`, and that is released. The branch `old` is from before the move."""
    repo.commit("Start", {"api/main.py": SOURCE, "web/main.py": "page"})
    repo.git("tag", "v1.2025.0")
    repo.git("branch", "old")
    repo.git("mv", "api", "service")
    repo.commit("Rename api")
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "old")
    return repo


def test_a_branch_from_before_a_released_move_counts_once_it_is_merged(moved, judged):
    moved.commit("feat!: lock the database", {"api/main.py": FIXED})
    moved.commit("feat: a new page", {"web/main.py": "new"})
    moved.git("switch", "main")
    moved.git("merge", "--no-edit", "old")
    assert judged("next", "--path", "service")["tag"] == "v2.2026.0"
    assert judged("notes", "--path", "service")["features"] == []


def test_a_backport_from_before_the_move_has_changes(moved, scalver):
    moved.commit("fix: take the lock", {"api/main.py": FIXED})
    answer = scalver("check", "v1.2025.1", "--strict", "--path", "service", "--repo", moved.path)
    assert answer.exit_code == 0
    assert "spelled" not in answer.output


@pytest.mark.parametrize("paths", [(), ("--path", "service")])
def test_removing_lines_is_not_the_same_change_as_moving_their_file(moved, judged, paths):
    moved.commit("feat!: drop save", {"api/main.py": SOURCE.partition("def save")[0]})
    assert judged("next", *paths)["tag"] == "v2.2026.0"


@pytest.mark.parametrize("paths", [(), ("--path", "service")])
@pytest.mark.parametrize("after_move", [FIXED, HEADER + FIXED], ids=["unchanged", "edited in the move"])
def test_a_change_before_a_move_that_both_sides_made_is_new(moved, judged, paths, after_move):
    moved.commit("feat!: lock the database", {"api/main.py": FIXED})
    moved.git("mv", "api", "service")
    moved.commit("Rename api", {"service/main.py": after_move})
    assert judged("next", *paths)["tag"] == "v2.2026.0"


def test_a_fix_before_a_move_that_both_sides_made_is_found_after_it(moved, judged):
    moved.commit("feat!: lock the database", {"api/main.py": FIXED})
    moved.git("mv", "api", "service")
    moved.commit("Rename api")
    moved.commit("fix: import logging", {"service/main.py": HEADER + FIXED})
    moved.git("switch", "main")
    moved.commit("Take the lock", {"service/main.py": FIXED})
    moved.git("tag", "v1.2026.1")
    answer = judged("next", "--ref", "old")
    assert (answer["tag"], answer["problems"]) == ("v1.2026.2", [])


def test_a_reused_folder_name_is_not_the_projects_when_both_sides_moved(moved, judged):
    moved.git("mv", "api", "service")
    moved.commit("Rename api here too")
    moved.commit("fix: take the lock", {"service/main.py": FIXED})
    moved.git("switch", "main")
    moved.commit("feat: a gateway", {"api/gateway.py": "new"})
    moved.git("tag", "v1.2026.1")
    assert judged("next", "--ref", "old", "--path", "service")["problems"] == []


def test_a_blobless_clone_fetches_files_or_falls_back_to_subjects(repo, scalver, tmp_path):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: a race", {"app.py": FIXED}))
    repo.commit("fix: a race", {"app.py": SOURCE.replace("None", "cache.get()")})
    clone = repo.clone(tmp_path / "clone", "--bare", "--filter=blob:none")

    def codes():
        answer = scalver("next", "--repo", clone.path, "--today", "2026-03-15", "--json").json
        return [each["code"] for each in answer["findings"]]

    clone.git("remote", "set-url", "origin", (tmp_path / "gone").as_uri())
    assert codes() == ["compared-by-subject"]
    clone.git("remote", "set-url", "origin", repo.url)
    assert codes() == ["lacks-release"]


@pytest.mark.parametrize(
    ("paths", "changed", "commands"),
    [
        ((), "api/a", ["rev-list"]),
        ((), "api/new", ["rev-list"]),
        (("api",), "api/a", ["rev-list", "diff-tree"]),
        (("api",), "api/new", ["rev-list", "diff-tree", "diff-tree"]),  # A new file may be part of a moved folder.
    ],
)
def test_a_linear_history_reads_no_files(repo, paths, changed, commands):
    started = []

    class Counting(Checkout):
        def attempt(self, *args, **options):
            started.append(args[0])
            return super().attempt(*args, **options)

    release = repo.commit("Start", {"api/a": "1"})
    Counting(str(repo.path)).difference(release, repo.commit("feat: more", {changed: "2"}), paths)
    assert started == commands


def test_a_pull_request_that_the_release_has_reverted_is_not_lost(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE})
    repo.git("tag", "--delete", "v1.2026.1")
    repo.git("switch", "--create", "lock", "maintenance")
    repo.commit("Take the lock", {"app.py": FIXED})
    repo.git("switch", "maintenance")
    repo.git("merge", "--no-ff", "--message", "Merge pull request #1 from acme/lock\n\nTake the lock", "lock")
    repo.git("switch", "--create", "undo")
    repo.git("revert", "--no-edit", "--mainline", "1", "HEAD")
    repo.git("switch", "maintenance")
    repo.git("merge", "--no-ff", "--message", "Merge pull request #2 from acme/undo\n\nUndo it", "undo")
    repo.git("tag", "v1.2026.1")
    repo.git("switch", "main")
    assert judged("next")["problems"] == []


@pytest.mark.parametrize(("in_new_file", "problems"), [(FIXED, []), (SOURCE + "retry()\n", ["lacks-release"])])
def test_a_fix_is_found_in_a_file_with_another_name(repo, judged, in_new_file, problems):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: a race", {"app.py": FIXED}))
    repo.git("mv", "app.py", "storage.py")
    repo.commit("Rename the module")
    repo.commit("fix: a race", {"storage.py": in_new_file})
    assert judged("next")["problems"] == problems


@pytest.mark.parametrize(
    ("path", "problems"),
    [("tests/app.py", []), ("db/lock_test.go", []), ("src/lock.test.ts", []), ("src/latest.py", ["lacks-release"])],
)
def test_users_lose_nothing_with_a_test(repo, judged, path, problems):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("Cover the lock", {path: "check()\n"}))
    assert judged("next")["problems"] == problems


@pytest.mark.parametrize(("on_main", "problems"), [("1.23.6", []), ("1.21.2", ["lacks-release"])])
def test_a_new_pin_is_not_lost_if_the_commit_has_a_later_one(repo, judged, on_main, problems):
    release_from_a_branch(repo, {"go.mod": "module a\n"}, ("Pin Go", {"go.mod": "module a\ntoolchain go1.21.13\n"}))
    repo.commit("Use another Go", {"go.mod": f"module a\ntoolchain go{on_main}\n"})
    assert judged("next")["problems"] == problems


def test_the_same_line_in_another_function_is_not_the_fix(repo, judged):
    in_load = SOURCE.replace("    return None", "    db.lock()\n    return None")
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: lock when saving", {"app.py": FIXED}))
    repo.commit("fix: lock when loading", {"app.py": in_load})
    assert judged("next")["problems"] == ["lacks-release"]


def test_a_patch_is_present_in_a_renamed_file_under_another_subject(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("fix: a race", {"app.py": FIXED}))
    repo.git("mv", "app.py", "storage.py")
    repo.commit("Rename the module")
    repo.commit("Port the hotfix", {"storage.py": FIXED})
    assert judged("next")["problems"] == []


@pytest.mark.parametrize(
    ("path", "text"), [("requirements.txt", "sdk=={}\n"), ("Cargo.toml", '[dependencies]\nsdk = "{}"\n')]
)
def test_a_dependency_counts_even_if_its_version_equals_the_release(repo, judged, path, text):
    release_from_a_branch(repo, {path: text.format("1.2026.0")}, ("Upgrade", {path: text.format("1.2026.1")}))
    assert judged("next")["problems"] == ["lacks-release"]


def test_a_new_version_file_is_not_lost_work(repo, judged):
    release_from_a_branch(repo, {"app.py": SOURCE}, ("Ship it", {"VERSION": "1.2026.1\n"}))
    assert judged("next")["problems"] == []
