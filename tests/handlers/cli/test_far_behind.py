"""A very old commit of a release is compared with only the newest commits of that release."""

import pytest

from bot.git import commit_ranges

NEWER = 40


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(commit_ranges, "MANY_COMMITS", 30)
    monkeypatch.setattr(commit_ranges, "SAMPLE_COMMITS", 15)


def add_commits(repo, edits):
    """Append a commit for each (subject, path) to main, each of which creates that file."""
    stream = ""
    for position, (subject, path) in enumerate(edits):
        repo.clock += 1
        stream += f"commit refs/heads/main\ncommitter dev <dev@example.com> {repo.clock} +0000\n"
        stream += f"data {len(subject)}\n{subject}\n" + ("" if position else "from refs/heads/main^0\n")
        stream += f"M 100644 inline {path}\ndata {len(subject)}\n{subject}\n"
    repo.git("fast-import", "--quiet", stdin=stream.encode())
    repo.git("reset", "--hard", "--quiet")


def fixes(total):
    return [(f"fix: bug {number}", f"src/{number}.py") for number in range(total)]


@pytest.fixture
def repo(repo):
    repo.commit("Start", {"app.py": "pass\n"})
    repo.git("tag", "v1.2025.0")
    repo.git("branch", "old")
    return repo


def test_the_warning_says_that_its_number_is_a_minimum(repo, judged):
    add_commits(repo, fixes(NEWER))
    repo.git("tag", "v1.2026.0")
    (warning,) = [each for each in judged("next", "--ref", "old")["findings"] if each["code"] == "lacks-release"]
    assert "would lose at least 15 changes, such as `fix: bug 39`" in warning["message"]
    assert warning["message"].endswith("). That release is 40 commits ahead, so only the newest commits were compared.")


def test_a_lost_fix_behind_many_harmless_commits_is_found(repo, judged):
    ci_edits = [(f"ci: step {number}", f".github/workflows/{number}.yml") for number in range(NEWER)]
    add_commits(repo, [*fixes(1), *ci_edits])
    repo.git("tag", "v1.2026.0")
    (warning,) = [each for each in judged("next", "--ref", "old")["findings"] if each["code"] == "lacks-release"]
    assert "would lose 1 change: `fix: bug 0`" in warning["message"]


def test_a_squash_of_many_commits_raises_no_false_alarm(repo, judged, monkeypatch):
    monkeypatch.setattr(commit_ranges, "MAX_SAMPLE_FILES_READ", 1)
    add_commits(repo, fixes(NEWER))
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "old")
    repo.git("checkout", "main", "--", "src")
    for path in (repo.path / "src").iterdir():
        path.write_text(f"# header\n{path.read_text()}")
    repo.git("commit", "--all", "--message", "Bring over the release, with headers")
    assert judged("next")["problems"] == []


def test_a_breaking_change_that_was_released_long_ago_under_another_title_is_not_new(repo, judged):
    add_commits(repo, [("Require TLS (#88)", "tls.py"), *fixes(NEWER)])
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "old")
    repo.commit("feat!: refuse plain connections", {"tls.py": "Require TLS (#88)"})
    repo.commit("fix: only here", {"app.py": "retry()\n"})
    assert judged("next")["tag"] == "v1.2026.1"


def test_a_change_that_a_large_rollback_removed_is_noticed_when_it_returns(repo, judged):
    add_commits(repo, [("New cache (#88)", "cache.py"), *fixes(NEWER)])
    repo.git("tag", "v1.2026.0")
    repo.git("tag", "v1.2026.1", "old")
    repo.git("switch", "old")
    repo.commit("fix: speed up lookups", {"cache.py": "New cache (#88)"})
    assert judged("next")["problems"] == ["undoes-rollback"]


def test_reverts_of_commits_outside_the_sample_are_not_lost_changes(repo, judged):
    steps = [f"feat: step {number}" for number in range(12)]
    ci_edits = [(f"ci: step {number}", f".github/workflows/{number}.yml") for number in range(NEWER)]
    add_commits(repo, [*fixes(1), *((step, "app.py") for step in steps), *ci_edits])
    add_commits(repo, [(f'Revert "{step}"', "app.py") for step in reversed(steps)])
    repo.git("tag", "v1.2026.0")
    (warning,) = [each for each in judged("next", "--ref", "old")["findings"] if each["code"] == "lacks-release"]
    assert "would lose 1 change: `fix: bug 0`" in warning["message"]
