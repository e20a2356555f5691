"""An audit reports the tag that was the mistake, and not its neighbours or the project's habits."""

import pytest

from tests.handlers.cli.test_adoption import made

DAILY = ("--scheme", "calver", "--format", "YYYY.MM.DD")
MONTHLY = ("--scheme", "calver", "--format", "YYYY.M.N0")


def errors(judged, *options):
    return [
        (each["tag"], each["code"]) for each in judged("audit", *options)["findings"] if each["severity"] == "error"
    ]


@pytest.mark.parametrize(
    ("tags", "options", "typo"),
    [
        (
            "2025.03.01@2025-03-01 2025.08.03@2025-03-08 2025.03.20@2025-03-20 2025.04.02@2025-04-02",
            DAILY,
            "2025.08.03",
        ),
        ("v1.202501.0@2025-01-04 v1.205202.0@2025-02-04 v1.202503.0@2025-03-04", (), "v1.205202.0"),
    ],
)
def test_a_mistyped_date_is_one_error(repo, judged, tags, options, typo):
    made(repo, *tags.split())
    assert errors(judged, *options) == [(typo, "future-date")]


def test_a_tag_on_an_old_commit_is_not_a_mistyped_date(repo, judged):
    made(repo, "2025.03.01@2025-03-01", "2025.04.20@2025-03-08", "2025.05.02@2025-05-02")
    assert errors(judged, *DAILY) == []


def test_a_tag_with_a_long_past_date_does_not_shift_the_blame(repo, judged):
    made(repo, "2025.04.20@2025-03-08", "2015.03.09@2025-03-09")
    assert errors(judged, *DAILY) == [("2015.03.09", "order-regressed")]


def test_dates_that_are_ahead_as_a_habit_are_not_mistyped(repo, judged):
    made(repo, *(f"2025.03.2{day}@2025-03-1{day}" for day in range(3)), "2025.03.14@2025-03-14")
    assert errors(judged, *DAILY) == [("2025.03.14", "order-regressed")]


def test_a_date_that_goes_back_is_still_blamed(repo, judged):
    made(repo, "2025.03.01@2025-03-01", "2025.03.08@2025-03-08", "2024.03.20@2025-03-20", "2025.04.02@2025-04-02")
    assert errors(judged, *DAILY) == [("2024.03.20", "order-regressed")]


def test_an_old_tag_that_is_valid_by_chance_does_not_start_the_scheme(repo, judged):
    old = [f"2024.0{month}.15@2024-0{month}-15" for month in range(2, 7)]
    made(repo, "7@2022-01-01", "2023.12.0@2023-12-01", *old, "2025.1.0@2025-01-09", "2025.02.0@2025-02-01")
    assert errors(judged, *MONTHLY) == [("2025.02.0", "malformed")]


@pytest.mark.parametrize(("times", "expected"), [(2, 2), (3, 0)])
def test_a_point_release_is_no_error_once_it_is_a_habit(repo, judged, times, expected):
    names = ((month, name) for month in range(1, times + 1) for name in (f"2025.{month}.0", f"2025.{month}.0.1"))
    made(repo, *(f"{name}@2025-0{month}-1{len(name) - 8}" for month, name in names))
    assert len(errors(judged, *MONTHLY)) == expected


@pytest.mark.parametrize(("times", "expected"), [(2, 2), (3, 0)])
def test_a_late_patch_is_no_error_once_it_is_a_habit(repo, judged, times, expected):
    tags = ["2025.1.0@2025-01-01"]
    for month in range(2, times + 2):
        tags += [f"2025.{month}.0@2025-0{month}-01", f"2025.{month - 1}.1@2025-0{month}-09"]
    made(repo, *tags)
    assert len(errors(judged, *MONTHLY)) == expected


@pytest.mark.parametrize(("branched", "expected"), [({"3.4.1": "3.4.0"}, []), ({}, [("3.4.1", "malformed")])])
def test_a_maintenance_branch_may_keep_the_earlier_scheme(repo, judged, branched, expected):
    names = ("3.4.0", "2025.1.0", "3.4.1")
    repo.load([("fix: a bug", 1_736_000_000 + 60 * step, name, True) for step, name in enumerate(names)], branched)
    assert errors(judged, *MONTHLY) == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("0.1 0.1.1 0.1.2 0.2 0.2.1 0.3 0.3.1 0.4", []),
        ("1.0.0 1.1.0a1 1.1.0 1.2.0b1 1.2.0 1.3.0.dev0", []),
        ("1.0.0 1.0.1 1.1 1.1.1", [("1.1", "malformed")]),
        ("2.0.0-beta.1 2.0.0-alpha.1 2.0.0-alpha.2 2.0.0-beta.2 2.0.0-alpha.3", []),
        ("2.0.0-beta.1 2.0.0-alpha.1", [("2.0.0-alpha.1", "prerelease-regressed")]),
    ],
)
def test_semver_habits_are_no_errors_and_single_slips_are(repo, judged, tags, expected):
    repo.release(*tags.split())
    assert errors(judged, "--scheme", "semver") == expected


def test_a_python_package_may_spell_its_pre_releases_as_pypi_does(repo, judged):
    repo.release("1.0.0", "1.1.0rc1", "1.1.0")
    assert errors(judged, "--scheme", "semver") == [("1.1.0rc1", "malformed")]
    (repo.path / ".scalver.toml").write_text('ecosystems = ["python"]')
    assert errors(judged, "--scheme", "semver") == []
