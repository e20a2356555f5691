"""A commit that is very far behind a release is compared with a sample of that release's commits."""

import pytest

from bot.git import commit_ranges
from bot.git.checkout import Checkout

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
    repo.git("switch", "old")
    repo.commit("fix: for an old customer", {"app.py": "retry()\n"})
    (warning,) = [each for each in judged("next")["findings"] if each["code"] == "lacks-release"]
    assert "would lose at least 15 changes: `fix: bug 39`" in warning["message"]
    assert "The commit is 40 commits behind that release" in warning["message"]
    assert warning["suggested"] == ["v1.2025.1"]


def test_a_lost_fix_behind_many_harmless_commits_is_found(repo, judged):
    ci_edits = [(f"ci: step {number}", f".github/workflows/{number}.yml") for number in range(NEWER)]
    add_commits(repo, [*fixes(1), *ci_edits])
    repo.git("tag", "v1.2026.0")
    (warning,) = [each for each in judged("next", "--ref", "old")["findings"] if each["code"] == "lacks-release"]
    assert "would lose 1 change: `fix: bug 0`" in warning["message"]


def test_a_squash_of_many_commits_raises_no_false_alarm(repo, judged, monkeypatch):
    monkeypatch.setattr(commit_ranges, "SAMPLE_FILES_READ", 1)
    add_commits(repo, fixes(NEWER))
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "old")
    repo.git("checkout", "main", "--", "src")
    for path in (repo.path / "src").iterdir():
        path.write_text(f"# header\n{path.read_text()}")
    repo.git("commit", "--all", "--message", "Bring over the release, with headers")
    assert judged("next")["problems"] == []


def test_a_backport_of_a_commit_outside_the_sample_is_not_new(repo):
    add_commits(repo, fixes(NEWER))
    repo.git("switch", "old")
    repo.pick(f"main~{NEWER - 1}")
    repo.commit("fix: only here", {"app.py": "retry()\n"})
    found = Checkout(str(repo.path)).difference("main", "old")
    assert found.sampled_from == NEWER
    assert [each.subject for each in found.added] == ["fix: only here"]
