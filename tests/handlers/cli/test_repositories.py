"""Repositories as people really have them."""

import codecs

import pytest

from tests.support.repos import Repo


@pytest.fixture
def ask(scalver):
    return lambda where, *args: scalver(
        *(args or ["next"]), "--repo", getattr(where, "path", where), "--today", "2026-03-15"
    )


def test_no_commit_then_one(repo, ask):
    assert ask(repo).stdout == "v0.2026.0\n"
    assert [ask(repo, *args).exit_code for args in (["audit"], ["history"], ["check", "v1.2026.0"])] == [0, 0, 0]
    assert "no commit" in ask(repo, "next", "--scheme", "code").stderr
    repo.release("v0.2026.0")
    assert ask(repo).stdout == "v0.2026.1\n"
    assert "already-tagged" in ask(repo).stderr


def test_detached_head_worktree_subfolder_bare_and_url(repo, ask, tmp_path):
    repo.commit(files={"sub/file": "", ".scalver.toml": 'cadence = "monthly"'})
    repo.git("tag", "v1.2026.0")
    repo.commit("feat!: a break")
    repo.git("worktree", "add", "--detach", tmp_path / "other tree", "v1.2026.0")
    bare = repo.clone(tmp_path / "bare.git", "--bare")
    assert ask(tmp_path / "other tree").stdout == "v1.202603.0\n"
    assert [ask(each).stdout for each in (repo.path / "sub", bare, repo.url)] == ["v2.202603.0\n"] * 3
    assert "Cloning" in ask(repo.url).stderr


def test_annotated_nested_and_tree_tags_and_a_tag_named_like_a_branch(repo, ask):
    repo.release("main")
    repo.git("tag", "--message=inner", "v1.2026.0")
    second = repo.commit()
    repo.git("tag", "--message=inner", "inner")
    repo.git("tag", "--message=outer", "v1.2026.1", "inner")
    repo.git("tag", "v1.2026.2", "HEAD^{tree}")
    assert ask(repo).stdout == "v1.2026.3\n"
    assert [each["commit"] for each in ask(repo, "history", "--json").json["releases"]][:2] == [None, second]
    assert [each["code"] for each in ask(repo, "audit", "--json").json["findings"]] == ["not-a-commit"]
    repo.commit("feat!: a break")
    assert ask(repo, "next", "--ref", "main").stdout == "v2.2026.0\n"


def test_a_message_that_is_not_utf8(repo, ask):
    repo.release("v1.2026.0")
    who = "dev <dev@example.com> 1800000000 +0000"
    tree, parent = repo.git("rev-parse", "HEAD^{tree}", "HEAD").split()
    header = f"tree {tree}\nparent {parent}\nauthor {who}\ncommitter {who}\n"
    for encoding, shown in (("", "caf\ufffd"), ("encoding ISO-8859-1\n", "café")):
        commit = repo.git(
            "hash-object", "-t", "commit", "-w", "--stdin", stdin=f"{header}{encoding}\nfeat!: café\n".encode("latin-1")
        )
        result = ask(repo, "next", "--ref", commit)
        assert result.stdout == "v2.2026.0\n"
        assert shown in result.stderr


def test_gits_own_reverts(repo, ask):
    repo.release("v1.2026.0")
    repo.commit("feat!: a break", {"file": "x"})
    for expected in ("v1.2026.1\n", "v2.2026.0\n", "v1.2026.1\n"):
        repo.git("revert", "--no-edit", "HEAD")
        assert ask(repo).stdout == expected


def test_paths_limit_the_breaking_changes(repo, ask):
    repo.release("api/v1.2026.0")
    repo.commit("feat!: a break", {"web/file": "x"})
    assert ask(repo, "next", "--prefix", "api/v", "--path", "api").stdout == "api/v1.2026.1\n"
    for path in ("web", "./web/", "."):
        assert ask(repo, "next", "--prefix", "api/v", "--path", path).stdout == "api/v2.2026.0\n"
    assert "No commit has changed `wbe`" in ask(repo, "next", "--path", "wbe").stderr


@pytest.mark.parametrize("options", ["--depth=1", "--no-tags", "--single-branch"])
def test_an_incomplete_clone_is_refused_with_a_command_that_mends_it(repo, ask, tmp_path, options):
    repo.release("v1.2026.0", "v1.2026.1")
    repo.git("switch", "--create", "other")
    repo.release("v1.2026.2")
    repo.git("switch", "main")
    repo.commit()
    clone = repo.clone(tmp_path / "clone", options)
    refusal = ask(clone, "next", "--json")
    assert refusal.exit_code == 2
    assert refusal.json["ok"] is False
    assert refusal.json["tag"] is None
    clone.git(*refusal.stderr.split("Run `git ")[1].split("`")[0].split())
    assert ask(clone).stdout == "v1.2026.3\n"


def test_a_clone_with_no_tags_and_no_way_to_ask_says_so(repo, ask):
    repo.git("remote", "add", "origin", "/nowhere")
    assert "may be missing tags" in ask(repo).stderr


def test_a_tag_on_its_own_commit_is_judged_against_those_before_it(repo, ask):
    repo.release("v1.20250301.0", "v1.2026.0", "v1.20260301.0")
    verdicts = {name: ask(repo, "check", name, "--ref", name).exit_code for name in repo.tags()}
    assert verdicts == {"v1.20250301.0": 0, "v1.2026.0": 1, "v1.20260301.0": 0}
    assert ask(repo, "check", "v1.20260301.0+linux.amd64").exit_code == 0
    assert "add `--ref v1.20250301.0`" in ask(repo, "check", "v1.20250301.0").stdout


@pytest.mark.parametrize("name", [".scalver.toml", "pyproject.toml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_checkouts_defaults_and_flags_that_override_them(repo, ask, name, encoding):
    header = "[tool.scalver]\r\n" * (name == "pyproject.toml")
    (repo.path / name).write_bytes(codecs.encode(f'{header}scheme = "calver"\r\nformat = "YYYY.MM"\r\n', encoding))
    assert ask(repo).stdout == "v2026.03\n"
    assert ask(repo, "next", "--scheme", "solover").stdout == "v0\n"


def test_what_cannot_be_read_exits_2_and_names_the_cause(repo, ask, tmp_path):
    plain = tmp_path / "plain"
    plain.mkdir()
    broken = Repo.create(tmp_path / "broken")
    (broken.path / ".scalver.toml").write_text('prefx = "v"')
    for result, cause in (
        (ask(plain), "not a git repository"),
        (ask(tmp_path / "missing"), "Cannot read"),
        (ask((tmp_path / "missing").as_uri()), "Cannot clone"),
        (ask(broken), "Did you mean `prefix`?"),
        (ask(repo, "next", "--ref=--output=x"), "no branch, tag or commit"),
        (ask(repo, "next", "--hotfix"), "ScalVer has no `--hotfix`"),
    ):
        assert result.exit_code == 2, result.stderr
        assert result.stdout == "", result.stderr
        assert cause in result.stderr, result.stderr


@pytest.mark.parametrize("options", [[], ["--path", "api"]])
def test_reverting_a_merge_takes_back_only_what_it_brought_in(repo, ask, options):
    repo.commit(files={"api/first": "x"})
    repo.git("tag", "v1.2026.0")
    repo.git("switch", "--create", "topic")
    repo.commit("feat!: a break", {"api/file": "x"})
    repo.commit("docs: elsewhere", {"docs": "x"})
    repo.git("switch", "main")
    repo.git("merge", "--no-ff", "--no-edit", "topic")
    repo.git("revert", "--no-edit", "--mainline=1", "HEAD")
    assert ask(repo, "next", *options).stdout == "v1.2026.1\n"
    repo.git("revert", "--no-edit", "HEAD")
    assert ask(repo, "next", *options).stdout == "v2.2026.0\n"
    repo.git("switch", "--create", "harmless")
    repo.commit("fix: small", {"api/other": "x"})
    repo.git("switch", "main")
    repo.git("merge", "--no-ff", "--no-edit", "harmless")
    repo.git("revert", "--no-edit", "--mainline=1", "HEAD")
    assert ask(repo, "next", *options).stdout == "v2.2026.0\n"


def test_a_lightweight_tag_can_promote_an_annotated_candidate(repo, ask):
    repo.commit()
    repo.git("tag", "--message=candidate", "v1.2026.0-rc.1")
    repo.git("tag", ask(repo).stdout.strip())
    assert ask(repo, "audit").exit_code == 0


def test_next_doubts_the_scheme_when_it_can_read_no_tag(repo, ask):
    repo.release("2026.01.01", "2026.02.01")
    assert "Set `scheme` to match the tags" in ask(repo, "next", "--scheme", "scalver").stderr


def test_git_dir_from_a_subfolder(repo, scalver, monkeypatch):
    repo.commit(files={".scalver.toml": 'prefix = "api/v"\npaths = ["api"]', "api/src/a": "1"})
    repo.git("tag", "api/v1.2026.0")
    repo.commit("feat!: a break", {"api/b": "2"})
    monkeypatch.chdir(repo.path / "api" / "src")
    for git_dir in (repo.path / ".git", ".git"):
        monkeypatch.setenv("GIT_DIR", str(git_dir))
        assert scalver("next", "--today", "2026-03-15").stdout == "api/v2.2026.0\n"


def test_explicit_bare_repositories_except_one_inside_a_checkout(repo, ask, tmp_path, monkeypatch):
    repo.release("v1.2026.0")
    repo.commit()
    bare, embedded = repo.clone(tmp_path / "bare.git", "--bare"), repo.clone(repo.path / "embedded", "--bare")
    (tmp_path / "config").write_text("[safe]\nbareRepository = explicit\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "config"))
    assert [ask(each).stdout for each in (bare, repo.url)] == ["v1.2026.1\n"] * 2
    for folder, status in ((bare, 0), (embedded, 2)):
        monkeypatch.chdir(folder.path)
        assert ask(".").exit_code == status
