"""SemVer on real repositories, and the warning before a SemVer project moves to ScalVer."""

import pytest

SEMVER = ("--scheme", "semver")


@pytest.mark.parametrize(
    ("last", "subject", "options", "expected"),
    [
        ("v3.4.9", "docs: the API", "", "v3.4.10"),
        ("v3.4.9", "Add a dark theme", "", "v3.4.10"),
        ("v3.4.9", "feat(ui): a dark theme", "", "v3.5.0"),
        ("v3.4.9", "fix: a leak\n\nBREAKING CHANGE: close() is gone", "", "v4.0.0"),
        ("v3.4.9", "feat!: drop XML", "--no-major", "v3.5.0"),
        ("v3.4.9", "feat!: drop XML", "--patch", "v3.4.10"),
        ("v3.4.9", "fix: a leak", "--minor --pre beta", "v3.5.0-beta.1"),
        ("0.9.2", "feat!: drop XML", "", "0.10.0"),
        ("0.9.2", "fix: a leak", "--major", "1.0.0"),
        ("v3.4", "fix: a leak", "", "v3.4.1"),
        ("v4.0.0-rc.2", "fix: a leak", "--pre rc", "v4.0.0-rc.3"),
    ],
)
def test_the_changes_or_the_options_decide_which_part_rises(repo, judged, last, subject, options, expected):
    repo.release(last)
    repo.commit(subject)
    assert judged("next", *SEMVER, *options.split())["tag"] == expected


def test_the_first_release(repo, judged):
    repo.commit("feat: start")
    assert judged("next", *SEMVER)["tag"] == "v0.1.0"


def test_a_feature_inside_a_pull_request_with_a_plain_title_counts(repo, judged):
    repo.release("v1.2.3")
    repo.merge("Merge pull request #8 from acme/theme\n\nDark theme", "feat: a dark theme", "wip")
    assert judged("next", *SEMVER)["tag"] == "v1.3.0"


def test_an_open_pre_release_keeps_its_version_until_a_change_calls_for_more(repo, judged):
    repo.release("v1.2.3", "v1.3.0-rc.1")
    assert judged("next", *SEMVER, "--promote")["tag"] == "v1.3.0"
    repo.commit("fix: a leak")
    assert judged("next", *SEMVER)["tag"] == "v1.3.0"
    repo.commit("feat!: drop XML")
    assert judged("next", *SEMVER, "--pre", "rc")["tag"] == "v2.0.0-rc.1"


def test_a_preview_on_another_branch_does_not_hold_up_main(repo, judged):
    repo.release("v1.2.3")
    repo.git("switch", "--create", "next")
    repo.release("v2.0.0-beta.1")
    repo.git("switch", "main")
    repo.commit("fix: a leak")
    answer = judged("next", *SEMVER)
    assert answer["tag"] == "v1.2.4"
    assert answer["problems"] == []


def test_a_lower_version_passes_only_on_a_maintenance_branch(repo, judged):
    repo.release("v1.2.3", "v1.3.0", "v2.0.0")
    repo.commit("fix: on main")
    assert judged("check", "v1.2.4", *SEMVER)["problems"] == ["order-regressed"]
    repo.git("switch", "--create", "old", "v1.2.3")
    repo.commit("fix: a leak")
    assert judged("check", "v1.2.4", *SEMVER)["problems"] == []
    assert judged("next", *SEMVER)["findings"][0]["suggested"] == ["v1.2.4"]
    assert judged("next", *SEMVER, "--hotfix")["tag"] == "v1.2.4"
    assert judged("next", *SEMVER, "--backport", "1.2.x")["tag"] == "v1.2.4"


def test_an_audit_passes_backports_and_finds_a_lowered_patch(repo, judged):
    repo.release("v1.2.3", "v1.3.0", "v1.3.2", "v1.3.1")
    repo.git("switch", "--create", "old", "v1.2.3")
    repo.release("v1.2.4")
    assert judged("audit", *SEMVER)["problems"] == ["patch-regressed"]


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--scheme semver --major --minor", "only one of"),
        ("--minor", '`--minor` needs `scheme = "semver"`'),
        ("--scheme semver --backport 7", "such as `1.5`"),
    ],
)
def test_options_that_do_not_fit_are_explained(repo, scalver, options, says):
    repo.release("v1.2026.0")
    result = scalver("next", "--repo", repo.path, *options.split())
    assert says in result.stderr
    assert result.exit_code == 2


def test_migrate_shows_the_scalver_version_and_how_to_move(repo, judged):
    repo.release("v3.4.9")
    answer = judged("migrate", *SEMVER)
    assert answer["tag"] == "v3.2026.9"
    assert 'scheme = "scalver"' in answer["reason"]


def test_only_a_project_that_has_not_chosen_is_warned_and_only_until_it_has_moved(repo, judged):
    repo.release("v3.4.8", "v3.4.9")
    repo.commit()
    assert judged("next")["problems"] == ["adopts-scalver"]
    assert judged("next", "--scheme", "scalver")["problems"] == []
    assert judged("check", "v3.5.0")["problems"] == []
    assert judged("check", "v3.5.0", "--scheme", "scalver")["problems"] == ["malformed"]
    repo.release("v3.2026.0")
    repo.commit()
    assert judged("next")["problems"] == []
    assert judged("check", "v3.5.0")["problems"] == ["malformed"]


@pytest.mark.parametrize(
    ("last", "command", "problems"),
    [
        ("v3.4.9", "check v3.4.10", ["breaking-change"]),
        ("v3.4.9", "check v3.5.0", ["breaking-change"]),
        ("v3.4.9", "check v4.0.0", []),
        ("v0.4.9", "check v0.4.10", ["breaking-change"]),
        ("v0.4.9", "check v0.5.0", []),
        ("v3.4.9", "next --backport 3.4", ["breaking-change"]),
        ("v3.4.9", "next --no-major", []),
        ("v3.4.9", "next --patch", []),
    ],
)
def test_a_breaking_change_in_a_small_step_gets_a_warning_unless_it_was_asked_for(
    repo, judged, last, command, problems
):
    repo.release(last)
    repo.commit("feat!: drop XML")
    assert judged(*command.split(), *SEMVER)["problems"] == problems


@pytest.mark.parametrize(("first", "problems"), [("2.0.0.rc1", []), ("2.0.0-rc.1", ["malformed"])])
def test_an_audit_accepts_the_only_way_in_which_a_project_spells_pre_releases(repo, judged, first, problems):
    repo.release("1.0.0", first, "2.0.0", "3.0.0.rc1", "3.0.0")
    assert judged("audit", *SEMVER)["problems"] == problems
