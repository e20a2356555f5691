"""`detect` chooses the settings that would have predicted the recent releases."""

import tomllib
from datetime import datetime
from pathlib import Path

import pytest

from tests.handlers.cli.test_adoption import made
from tests.replay.replay import describe, replay

LATE_PATCHES = "24.2.0@2024-02-27 24.2.1@2024-04-20 24.6.0@2024-07-03 24.6.1@2024-09-09 24.10.0@2024-10-30"
SEMVER = "v0.3.0@2025-01-05 v0.3.1@2025-02-01 v0.4.0@2025-06-01 v0.4.1@2025-07-01"


def test_months_with_late_patches_are_not_semver(repo, judged):
    made(repo, "3.9.0@2023-11-01", *LATE_PATCHES.split())
    assert judged("next")["problems"] == ["wrong-scheme"]
    found = judged("detect")
    assert found["settings"] == {"scheme": "calver", "format": "YY.M.N0"}
    assert found["backtest"] == {
        "releases": 5,
        "predicted": 4,
        "missed": ["24.6.0"],
        "with_options": {"24.2.1": "--backport 24.2", "24.6.1": "--backport 24.6"},
    }


def test_semver_is_chosen_with_its_backtest_and_the_way_to_scalver(repo, scalver):
    made(repo, *SEMVER.split())
    text = scalver("detect", "--repo", repo.path).stdout
    assert 'scheme = "semver"' in text
    assert "predict 3 of your last 3 releases, 1 of them with `--minor`" in text
    assert "`scalver migrate`" in text


def test_init_chooses_semver_and_says_how_to_move(repo, scalver):
    made(repo, *SEMVER.split())
    done = scalver("init", "--url", repo.path, "--channel", "C1", "--approver", "workspace")
    assert tomllib.loads(Path("scalver.toml").read_text())["project"][0]["scheme"] == "semver"
    assert "`scalver migrate`" in done.stderr


@pytest.mark.parametrize(
    "tags",
    [
        "build-2025-10-02T10-00-01Z@2025-10-02 build-2025-12-09T23-10-00Z@2025-12-09",
        "1.0.4113@2025-01-01 1.0.4290@2025-02-01 1.0.4402@2025-03-01 1.0.4977@2025-04-01 1.0.5120@2025-05-01",
        "7.1.0.3@2025-01-01 7.1.0.4@2025-02-01 7.2.0.0@2025-03-01",
    ],
)
def test_nothing_is_written_when_nothing_fits(repo, judged, tags):
    made(repo, *tags.split())
    found = judged("detect", "--write")
    assert found["problems"] == ["wrong-scheme"]
    assert found["tag"] is None
    assert not (repo.path / ".scalver.toml").exists()


@pytest.mark.parametrize(
    ("tags", "version_format", "following"),
    [
        ("2026.01.05.00@2026-01-05 2026.03.15.00@2026-03-15", "YYYY.MM.DD.N00", "2026.03.15.01"),
        ("20260105.01@2026-01-05 20260105.02@2026-01-05 20260210.01@2026-02-10", "YYYYMMDD.N01", "20260315.01"),
        ("2026.01.00@2026-01-20 2026.01.01@2026-01-25 2026.02.00@2026-02-11", "YYYY.MM.N00", "2026.03.00"),
    ],
)
def test_a_padded_counter(repo, judged, tags, version_format, following):
    made(repo, *tags.split())
    found = judged("detect")
    assert found["settings"]["format"] == version_format
    assert found["tag"] == following


@pytest.mark.parametrize(("time", "days_ahead", "zone"), [("17:00", 1, "Asia/Tokyo"), ("17:00", 0, None)])
def test_a_time_zone_is_suggested_when_the_dates_need_one(repo, judged, time, days_ahead, zone):
    times = {day + days_ahead: datetime.fromisoformat(f"2026-02-{day}T{time}Z") for day in (10, 14, 18, 22)}
    repo.load([("fix: a bug", int(when.timestamp()), f"2026.02.{day}", True) for day, when in times.items()])
    found = judged("detect")
    assert found["settings"].get("timezone") == zone
    assert found["backtest"]["predicted"] == 4


def test_the_replay_script_reports_a_miss(repo):
    made(repo, *SEMVER.split())
    lines = list(describe(replay(str(repo.path), 10)))
    assert "next: 2 of 3 exactly" in lines
    assert any(line.startswith("  v0.4.0, not v0.3.2") for line in lines)


def test_the_replay_script_counts_releases_after_an_unmerged_branch(repo):
    repo.release("v1.0.0")
    repo.git("switch", "--quiet", "--create", "release/1.0")
    repo.commit("fix: close the file", {"reader.py": "close()\n"})
    repo.git("tag", "v1.0.1")
    repo.git("switch", "--quiet", "-")
    for version in ("v1.1.0", "v1.2.0"):
        repo.commit(f"feat: add {version}", {"writer.py": f"write({version!r})\n"})
        repo.git("tag", version)
    lines = list(describe(replay(str(repo.path), 10)))
    assert "lacks-release: 1 of the 1 that follow an unmerged release" in lines


def test_saving_keeps_a_comment_that_is_not_utf_8(repo, judged):
    repo.release("v1.4.0", "v1.4.1")
    (repo.path / ".scalver.toml").write_bytes(b"# caf\xe9\n")
    judged("detect", "--write")
    assert (repo.path / ".scalver.toml").read_bytes().startswith(b'# caf\xe9\nscheme = "semver"')
