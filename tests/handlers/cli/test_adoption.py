"""Repositories that had tags before they had scalver."""

import csv
import tomllib
from datetime import datetime
from pathlib import Path

import pytest

from bot.versioning.validation import make_version_settings


def made(repo, *dated):
    """Tags as `name@day`, and one more commit."""
    pairs = (each.split("@") for each in dated)
    commits = [
        ("fix: a bug", int(datetime.fromisoformat(f"{day}T12:00Z").timestamp()), name, False) for name, day in pairs
    ]
    repo.load([*commits, ("fix: one more", commits[-1][1] + 60, None, False)])
    repo.git("reset", "--hard")


@pytest.mark.parametrize(
    ("tags", "settings", "following"),
    [
        (["2026.2.2@2026-02-20"], {"format": "YYYY.M.N0"}, "2026.3.0"),
        (["0.9.1@2024-01-05", "26.2.1@2026-02-11"], {"format": "YY.M.N1"}, "26.3.1"),
        (["v24.04@2024-04-25", "v24.10@2024-10-10", "v25.04@2025-04-17"], {"format": "YY.MM"}, "v26.03"),
        (["2025.9.28@2025-09-28", "2026.1.7@2026-01-07"], {"format": "YYYY.M.D"}, "2026.3.15"),
        (["20251101@2025-11-01", "20260201@2026-02-01"], {"format": "YYYYMMDD"}, "20260315"),
        (["2025.11.41@2025-11-03", "2026.01.42@2026-01-20"], {"format": "YYYY.MM.BUILD"}, "2026.03.43"),
        (["2025.1@2025-04-02", "2025.1.1@2025-05-02", "2025.2@2025-09-01"], {"format": "YYYY.N1[.PATCH]"}, "2026.1"),
        (
            ["v0.9.0@2024-01-01", "v1.0.0@2024-03-01", "v1.1.0@2024-06-01", "2026.2.0@2026-02-04"],
            {"format": "YYYY.M.N0"},
            "2026.3.0",
        ),
        (["2025.11.03-1@2025-11-03", "2026.03.15-1@2026-03-15"], {"format": "YYYY.MM.DD-N1"}, "2026.03.15-2"),
        (
            ["2025.11.03@2025-11-03", "2025.11.03-2@2025-11-04", "2026.03.15@2026-03-15"],
            {"format": "YYYY.MM.DD[-N2]"},
            "2026.03.15-2",
        ),
        (["2025.45.0@2025-11-03", "2026.3.0@2026-01-14", "2026.6.0@2026-02-04"], {"format": "YYYY.W.N0"}, "2026.11.0"),
        (["v11.0.0@2025-01-01", "v12.2.0@2025-06-01", "v2026.2.0@2026-02-04"], {"format": "YYYY.M.N0"}, "v2026.3.0"),
        (["2026-02-01-01@2026-02-01", "2026-03-15-01@2026-03-15"], {"format": "YYYY-MM-DD-N01"}, "2026-03-15-02"),
        (["v41@2025-01-01", "v42@2026-01-01"], {"scheme": "solover"}, "v43"),
    ],
)
def test_next_refuses_other_schemes_until_detect_has_saved_them(repo, judged, tags, settings, following):
    made(repo, *tags)
    refusal = judged("next")
    assert refusal["tag"] is None
    assert refusal["problems"] == ["wrong-scheme"]
    assert settings.get("format", "solover") in refusal["findings"][0]["fix"]
    assert judged("next", "--scheme", settings.get("scheme", "calver"))["tag"] == following
    found = judged("detect", "--write")
    assert found["settings"] == {"scheme": "calver", **settings}
    assert found["tag"] == following
    assert judged("next")["tag"] == following
    assert judged("audit")["problems"] == []


@pytest.mark.parametrize(
    ("tags", "following"),
    [
        (["v24.11.0@2025-10-28", "v25.2.0@2025-11-11", "v24.13.0@2026-01-13", "v25.6.0@2026-02-03"], "v25.2026.0"),
        (["v18.3.1@2024-04-26", "v19.1.0@2025-03-28"], "v19.2026.0"),
        (
            [
                "v24.0.0@2024-05-31",
                "v24.0.1@2024-08-01",
                "v24.0.2@2025-01-05",
                "v25.0.0@2025-10-15",
                "v25.0.1@2025-11-01",
            ],
            "v25.2026.0",
        ),
        (["v6.9@2024-05-12", "v6.10rc1@2024-06-01", "v6.10@2024-07-14"], "v6.2026.0"),
    ],
)
def test_ordinary_semver_still_migrates(repo, judged, tags, following):
    made(repo, *tags)
    assert judged("next")["tag"] == following
    assert judged("next")["problems"] == ["adopts-scalver"]
    assert judged("detect", "--scheme", "scalver")["tag"] == following


def test_detect_finds_the_prefix_ignores_and_ecosystems_and_keeps_what_is_set(repo, judged):
    repo.commit(files={"pyproject.toml": '[tool.scalver]\ncadence = "monthly"', "go.mod": "module x", "Dockerfile": ""})
    repo.release("release-1.2025.0", *(f"release-{number}-nightly" for number in range(3)), "release-1.2025.1")
    repo.commit()
    assert judged("next")["problems"] == ["other-prefix"]
    assert "Not go: Go skips" in judged("detect", "--write")["evidence"]["ecosystems"]
    saved = repo.path / ".scalver.toml"
    assert tomllib.loads(saved.read_text()) == {
        "cadence": "monthly",
        "scheme": "scalver",
        "prefix": "release-",
        "ignore": ["*nightly*"],
        "ecosystems": ["python", "docker"],
    }
    saved.write_text("# ours\nprefix = 'release-'\necosystems = []")
    judged("detect", "--write")
    assert saved.read_text().startswith("# ours\nprefix = 'release-'\necosystems = []\nscheme = ")


def test_init_takes_the_settings_that_fit(repo, scalver, monkeypatch):
    made(repo, "2026.1.0@2026-01-05", "2026.2.0@2026-02-05")
    scalver("init", "--url", repo.path, "--channel", "C1", "--approver", "workspace")
    assert tomllib.loads(Path("scalver.toml").read_text())["project"][0]["format"] == "YYYY.M.N0"


@pytest.mark.parametrize(
    ("tags", "options", "warns"),
    [
        (["v1.2026.0", "V1.2026.1"], [], True),
        (["v1.2026.0"], ["--prefix", "release-"], True),
        (["release-1.2025.0", "v1.2026.0"], [], False),
        (["v1.2026.0", "chart-9.0.0", "sdk/v3.0.0"], [], False),
        (["web/v1.2026.0"], ["--prefix", "api/v"], False),
        (["web/v1.2026.0"], ["--prefix", "wbe/v"], True),
        (["billing/v1.2026.0"], ["--prefix", "biling/v"], True),
        (["packages/search@1.2026.0"], ["--prefix", "packages/seerch@"], True),
        (["sdk-js/v1.2026.0"], ["--prefix", "sdk-ts/v"], False),
        (["worker-a/v1.2026.0"], ["--prefix", "worker-b/v"], False),
        (["sdk-js/v1.2026.0"], ["--prefix", "sdk_js/v"], True),
        (["packages/core@1.2026.0"], ["--prefix", "packages/cord@"], False),
        (["app/v1.2026.0", "api2/v1.2026.0"], ["--prefix", "api/v"], False),
        (["web/v1.2026.0", "wbe/v0.2026.0"], ["--prefix", "wbe/v"], False),
    ],
)
def test_another_prefix_is_pointed_out_unless_it_is_anothers_or_given_up(repo, judged, tags, options, warns):
    repo.release(*tags)
    repo.commit()
    assert ("other-prefix" in judged("next", *options)["problems"]) == warns


def test_a_prefix_that_matches_nothing_is_shown_beside_those_in_use(repo, scalver):
    repo.release("api/v1.2026.0", "api/v1.2026.1", "web/v1.2026.0")
    for command in ("next", "audit", "check apo/v1.2026.0", "check --skip-others api/v1.2026.2", "hook install"):
        done = scalver(*command.split(), "--strict", "--prefix", "apo/v", "--repo", repo.path)
        assert done.exit_code == 0  # it may be a new package
        assert done.stderr.count("No version starts with `apo/v` yet. Others start with `api/v`, `web/v`.") == 1
    repo.release("cli/v1.2026.0", "sdk/v1.2026.0")
    assert "and 1 more." in scalver("next", "--prefix", "apo/v", "--repo", repo.path).stderr
    assert "Others start" not in scalver("next", "--prefix", "api/v", "--repo", repo.path).stderr


def test_check_doubts_a_passed_over_release_as_next_does(repo, scalver, judged):
    repo.release("v1.2025.1", "1.2025.2")
    repo.commit()
    done = scalver("check", "--strict", "--prefix", "v", "v1.2025.2", "--repo", repo.path)
    assert done.exit_code == 1
    assert "`1.2025.2` looks like a release" in done.stderr
    assert judged("check", "--prefix", "v", "v1.2025.2")["problems"] == ["other-prefix"]


def test_an_audit_counts_its_doubt_about_the_prefix(repo, judged, scalver):
    repo.release("web/v1.2026.0")
    options = ["--prefix", "wbe/v", "--repo", repo.path]
    assert judged("audit", *options)["problems"] == ["other-prefix"]
    assert "0 errors, 1 warning" in scalver("audit", *options).stdout
    for command in (["hook", "install"], ["check", "--skip-others", "web/v1.2020.0"], ["notes"], ["history"]):
        assert "`--prefix web/v`" in scalver(*command, *options).stderr


@pytest.mark.parametrize(
    ("before", "name", "fix"),
    [
        ("v1.2025.0", "1.2026.0", "`v1.2026.0`"),
        ("1.2025.0", "v1.2026.0", "`1.2026.0`"),
        ("v2.2025.0", "1.2026.0", None),  # an older line may keep its own habit
        ("v1.2025.0", "v1.2026.0", None),
        ("v1.2025.0 1.2026.0-rc.1", "v1.2026.0", None),  # back from a slip
        ("v1.2025.0 1.2025.1 v1.2025.2", "1.2026.0", "`v1.2026.0`"),
    ],
)
def test_a_v_that_comes_or_goes_is_a_warning(repo, judged, before, name, fix):
    repo.release(*before.split())
    repo.commit()
    found = [each for each in judged("check", name)["findings"] if each["code"] == "spelling-changed"]
    assert [fix in each["fix"] for each in found] == ([True] if fix else [])


@pytest.mark.parametrize(
    ("tags", "slip"),
    [
        ("v1.2025.0 v1.2025.1 1.2025.2", "1.2025.2"),
        ("1.2025.0 1.2025.1 v1.2025.2 v1.2025.3", "v1.2025.2"),
        ("v1.2025.0 1.2025.1 v1.2025.2", None),  # mended
        ("v1.2025.0 v1.2025.1 1.2025.2 1.2025.3 1.2025.4", None),  # a new habit
        ("1.2025.0", None),
        ("v1.2025.0 v1.2025.1 1.2025.2-rc.1 1.2025.2-rc.2 1.2025.2 v1.2025.3", None),  # candidates make no habit
        ("v1.2025.0 1.2025.1-rc.1 1.2025.1-rc.2 1.2025.1-rc.3", "1.2025.1-rc.1"),
    ],
)
def test_an_audit_reports_a_change_of_spelling_that_next_would_follow(repo, judged, tags, slip):
    repo.release(*tags.split())
    found = [(each["tag"], each["code"]) for each in judged("audit")["findings"]]
    assert found == ([(slip, "spelling-changed")] if slip else [])


def test_ancestry_orders_the_tags_of_commits_made_in_one_second(repo, judged):
    names = (*(f"v1.2026.{patch}" for patch in range(12)), "v1.2025.7")
    repo.load([("fix: a bug", 1_770_000_000, name, name == "v1.2026.0") for name in names])
    assert [(each["tag"], each["code"]) for each in judged("audit")["findings"]] == [("v1.2025.7", "date-regressed")]


def test_notes_names_the_option_that_is_wrong(repo, judged):
    repo.commit()
    assert judged("notes", "--since", "nope")["error"].startswith("`--since`")


@pytest.mark.parametrize(
    ("misspelled", "options", "following"),
    [
        ("v1.2026.3.rc2", ["--pre", "rc"], "v1.2026.3-rc.3"),
        ("v1.2026.3b1", [], "v1.2026.3"),
        ("v1.2026.03", [], "v1.2026.4"),
        ("v1.2026.3.post1", [], "v1.2026.4"),
        ("v2.2026", [], "v2.2026.1"),
    ],
)
def test_a_misspelled_tag_holds_its_place(repo, judged, misspelled, options, following):
    repo.release("v1.2026.0", misspelled)
    repo.commit()
    assert judged("next", *options)["tag"] == following
    assert judged("audit")["problems"] == ["malformed"]


@pytest.mark.parametrize("name", ["v1.2026.0-beta.1", "v1.2026.1-alpha.1", "v1.2026.1_rc_x", "v1.2025.0-1"])
def test_the_fix_for_a_pre_release_is_a_pre_release(repo, judged, name):
    repo.release("v1.2026.0", "v1.2026.1-rc.1")
    repo.commit()
    assert judged("check", name)["findings"][0]["suggested"] == ["v1.2026.1-rc.2"]


def test_a_floating_tag_is_an_alias_only_on_its_own_release(repo, judged):
    repo.release("v1.2026.0", "v1.2026.1")
    for alias in ("v1", "v1.2026"):
        repo.git("tag", alias)
        assert judged("check", alias)["ok"]
    assert judged("audit")["problems"] == []
    repo.git("tag", "v2")
    assert judged("audit")["problems"] == ["malformed"]
    assert "floating" not in judged("check", "v2")["findings"][0]["fix"]
    repo.commit()
    repo.git("tag", "--force", "v1")
    assert judged("check", "v1")["findings"][0]["fix"].endswith("If it is a floating tag, move it to `v1.2026.1`.")
    repo.release("v1.2026.2", "v1.2062.0")
    fixes = {each["tag"]: each["fix"] for each in judged("audit")["findings"]}
    assert fixes["v1"].endswith("If it is a floating tag, move it to `v1.2026.2`.")


def test_an_audit_of_old_faults(repo, scalver, judged):
    made(
        repo,
        "v1.202401.0@2024-01-05",
        *(f"v1.2024.{patch}@2024-06-1{patch}" for patch in range(8)),
        "v1.202602.0@2026-02-01",
    )
    text = scalver("audit", "--repo", repo.path).stdout
    assert text.count("shrinks DATE") == 1
    assert "7 earlier tags" in text
    assert "Tag `" not in text
    assert len(judged("audit")["problems"]) == 8
    assert judged("audit", "--since", "v1.2024.7", "--strict")["ok"] is True
    assert "Did you mean `v1.2024.7`" in judged("audit", "--since", "1.2024.7")["error"]


def test_a_time_zone_sets_calvers_day_and_not_scalvers():
    late = datetime.fromisoformat("2026-03-15T23:30Z").timestamp()
    days = [
        make_version_settings({"scheme": each, "timezone": "Asia/Tokyo"}).day_at(late).day
        for each in ("calver", "scalver")
    ]
    assert days == [16, 15]


def test_check_a_file(repo, judged):
    repo.release("v1.202603.0")
    for written, problems in (
        ("1.202603", []),
        ("1.202603.0.post1", []),
        ("1.202603.1a1", []),
        ("1.2026.1", ["date-shrink"]),
    ):
        repo.commit(files={"api/__init__.py": f'__version__ = "{written}"'})
        answer = judged("check", "--file", "api/__init__.py")
        assert answer["problems"] == problems
    assert answer["findings"][0]["fix"].startswith("Use `1.202603.1` instead")
    assert judged("check", "--file", "api/__init__.py", "--ref", "HEAD~")["tag"] == "v1.202603.1-alpha.1"


FOLLOWING = {
    "plantuml-server": ("v1.2026.6", 3),
    "workerd": ("v1.20261220.0", 10),  # two of them pass from a maintenance branch; see test_cases.py
    "python-certifi": ("2026.12.20", 0),
    "yt-dlp": ("2026.12.20", 3),
    "re2": ("2026-12-20", 0),
    "cloudflared": ("2026.12.0", 0),
    "xarray": ("v2026.12.0", 0),
    "black": ("26.12.0", 0),
    "pip": ("26.3", 0),
    "tzdata": ("2026.3", 0),
    "abseil-cpp": ("20261220.0", 0),
}


@pytest.mark.parametrize("name", FOLLOWING)
def test_detect_and_then_next_on_real_histories(name, corpus, repo, scalver):
    file, branched, last = corpus / "histories" / f"{name}.tsv", {}, {}
    for row in csv.DictReader(file.read_text().splitlines(), delimiter="\t") if name == "abseil-cpp" else ():
        line = row["tag"].partition(".")[0]
        if line in last and line < max(last):
            branched[row["tag"]] = last[line]
        last[line] = row["tag"]
    repo.replay(file, branched)
    shared = ["--repo", repo.path, "--today", "2026-12-20"]
    assert scalver("detect", "--write", *shared).exit_code == 0
    errors = [each for each in scalver("audit", *shared, "--json").json["findings"] if each["severity"] == "error"]
    assert (scalver("next", *shared).stdout.strip(), len(errors)) == FOLLOWING[name], errors


def test_semver_that_happens_to_pass_the_year_still_migrates(repo, judged):
    made(
        repo,
        "v23.0.0@2024-03-01",
        "v23.1.0@2024-06-01",
        "v24.0.0@2024-09-10",
        "v25.0.0@2025-02-10",
        "v25.1.0@2025-06-10",
        "v25.1.1@2025-08-01",
    )
    assert judged("next")["tag"] == "v25.2026.0"
