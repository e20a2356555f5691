"""ScalVer: the specification's examples, and the rules that the worked examples do not reach."""

from itertools import combinations

import pytest

from bot.basics.errors import InputError
from bot.model.commits import Change
from bot.model.options import Options
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from bot.versioning import judge
from bot.versioning.review import audit
from tests.support.lines import TODAY, Commit, case, codes, following, key

BREAKING = Change("1234567", "feat!: drop XML", True)
ASCENDING = """
    0.2025.0 1.2025.0 1.2025.1 1.2025.2 1.2025.3 1.202401.5 1.202503.0-alpha.1 1.202503.0-beta.1 1.202503.0-rc1
    1.202503.0 1.202503.1 1.202503.2 1.202503.3 1.999999.0 1.20250225.0 1.20250301.0 1.20250301.1 1.20250301.2
    1.20250301.4 1.20250301.5 1.20250301.7 1.20250410.0 2.2026.0 2.2026.1 2.202612.0 2.20261224.6 3.20260310.0
""".split()  # noqa: SIM905


def test_every_version_in_both_editions_is_valid_and_in_order():
    assert all(case().history.parse(name).validation_error is None for name in ASCENDING)
    assert all(key(low) < key(high) for low, high in combinations(ASCENDING, 2))


@pytest.mark.parametrize("build", ["linux.amd64", "build.42ab1ef", "sha.42ab1ef"])
def test_build_metadata_has_no_precedence(build):
    assert key(f"1.202503.0+{build}") == key("1.202503.0")


@pytest.mark.parametrize(
    ("name", "tags", "facts", "expected"),
    [
        ("1.2026.０", [], {}, ["malformed"]),
        ("1.2026.0\n", [], {}, ["malformed"]),
        ("1.2026.0-rc.01", [], {}, ["malformed"]),
        ("nightly", [], {}, ["malformed"]),
        ("1.2026.0", [], {"ignore": ["1.*"]}, ["ignored"]),
        ("1.202513.0", [], {}, ["invalid-date"]),
        ("1.999999.1", [], {}, ["invalid-date"]),
        ("1.999999.0-rc.1", [], {}, ["invalid-date"]),
        ("1.2026.0", [], {"deleted": ["v1.2026.0"]}, ["version-reused"]),
        ("1.2026.0", [], {"deleted": ["1.20260301.0"]}, []),
        ("3.2026.0", ["1.2026.0"], {}, ["major-gap"]),
        ("1.999999.0", ["1.20250301.0"], {}, ["eol-sorts-low"]),
        ("1.202603.2", ["1.2026.0"], {}, ["cadence-widened", "patch-gap"]),
        ("1.20260316.0", [], {"future_days": 1}, []),
        ("1.20260318.1", ["1.20260318.0"], {}, []),
        ("1.202512.0", ["1.202513.0"], {}, ["minor-overflow"]),
        ("1.202601.1", ["1.202601.0", "1.202602.0"], {"contains": ["1.202601.0"]}, ["backport"]),
        ("1.202601.1", ["1.202601.0", "1.202602.0"], {"contains": []}, ["date-regressed"]),
        ("1.202601.1", ["1.202601.2", "1.202602.0"], {"contains": ["1.202601.2"]}, ["patch-regressed"]),
        ("1.2026.1", ["1.202503.0", "1.2026.0"], {"contains": ["1.2026.0"]}, ["date-shrink"]),
    ],
)
def test_check(name, tags, facts, expected):
    assert codes(name, tags, **facts) == expected


@pytest.mark.parametrize(
    ("tags", "options", "facts", "expected"),
    [
        (["1.2026.0"], {}, {"breaking": BREAKING}, "2.2026.0"),
        (["1.23.5"], {}, {"breaking": BREAKING}, "2.2026.0"),
        (["1.2026.0"], {"major": False}, {"breaking": BREAKING}, "1.2026.1"),
        (["1.2026.0"], {"line": 1}, {"breaking": BREAKING}, "1.2026.1"),
        (["1.2026.0"], {}, {"breaking": BREAKING, "conventional_commits": False}, "1.2026.1"),
        (["1.2026.0", "2.2026.0-rc.1"], {}, {}, "2.2026.0"),
        (["1.2026.0", "2.2026.0-rc.1"], {}, {"contains": ["1.2026.0"]}, "1.2026.1"),
        (["1.2026.0", "2.2026.0-rc.1"], {}, {"contains": ["1.2026.0"], "breaking": BREAKING}, "2.2026.0"),
        (["1.2026.0", "2.2026.0-rc.1"], {"major": True, "pre": "rc"}, {}, "2.2026.0-rc.2"),
        (["1.2026.0", "2.202603.0-rc.1"], {"cadence": "yearly"}, {}, "3.2026.0"),
        (["1.12345.0"], {}, {}, "2.2026.0"),
        (["1.12345.0"], {"cadence": "monthly"}, {}, "1.202603.0"),
        (["1.12345.0"], {"major": False}, {}, "minor-overflow"),
        (["1.2025.0", "1.999999.0"], {"major": False}, {}, "line-frozen"),
        (["2.2026.0"], {"line": 1}, {}, "major-regressed"),
        (["1.2026.0"], {}, {"cadence": "monthly"}, "1.202603.0"),
        (["1.20260301.0"], {}, {"cadence": "monthly"}, "1.20260315.0"),
        (["1.20260301.0"], {"major": True}, {"cadence": "monthly"}, "2.202603.0"),
        (["1.20260415.0"], {}, {}, "1.20260415.1"),
        (["1.20260416.0"], {}, {}, "future-date"),
        (["1.202604.0"], {"cadence": "daily"}, {}, "future-date"),
        (["1.206203.0"], {"major": True}, {}, "2.2026.0"),
        (["1.2026.0"], {}, {"deleted": ["1.2026.1", "1.2026.2"]}, "1.2026.3"),
        (["1.2026.0"], {"pre": "rc"}, {"deleted": ["1.2026.1-rc.1"]}, "1.2026.1-rc.2"),
        (["1.2026.0"], {}, {"deleted": ["1.20260301.0", "5.2026.0"]}, "1.2026.1"),
        (["1.2026.0-rc9"], {"pre": "rc"}, {}, "1.2026.0-rc9.1"),
        (["1.2026.0-rc9.1"], {"pre": "rc"}, {}, "1.2026.0-rc9.2"),
        (["1.2026.0-rc"], {"pre": "rc"}, {}, "1.2026.0-rc.1"),
        (["1.2026.0-beta.3"], {"pre": "rc"}, {}, "1.2026.0-rc.1"),
        (["1.202601.0", "1.202603.0"], {"backport": "202601"}, {}, "date-regressed"),
        (["1.202601.0"], {"backport": "202512"}, {}, "no-version"),
        (["1.202601.0", "2.202601.0"], {"backport": "202601"}, {"contains": ["1.202601.0"]}, "1.202601.1"),
        (["miniflare@3.2026.0"], {}, {"prefix": "miniflare@"}, "miniflare@3.2026.1"),
    ],
)
def test_next(tags, options, facts, expected):
    assert following(tags, options, **facts) == expected


def test_a_version_that_follows_an_early_tag_says_so():
    findings = judge.propose(Options(), case(["1.20260318.0"])).findings
    assert [(each.code, each.severity) for each in findings] == [("future-date", "warning")]


@pytest.mark.parametrize(
    "options", [{"major": True, "line": 1}, {"hotfix": True}, {"pre": "r c"}, {"backport": "202613"}, {"backport": "x"}]
)
def test_options_that_make_no_sense(options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        following(["1.2026.0"], options)


def test_migrate_follows_section_8():
    assert judge.migrate(case(["v1.22.0", "v1.23.5"])).tag == "v1.2026.5"
    assert judge.migrate(case(["v1.23.5", "v1.2026.0"])).tag is None
    assert judge.migrate(case()).tag is None


def test_audit_goes_by_time_then_version_and_forgives_only_the_semver_past():
    times = {"1.23.5": 1, "1.2025.10": 2, "1.2025.9": 2, "1.24.0": 3, "1.2025.8": 4}
    tags = [Tag(name, name, 1_770_000_000 + time) for name, time in times.items()]
    review = audit(VersionSettings(), tags, Commit, "head", TODAY)
    errors = [(each.tag, each.code, each.fix) for each in review.findings if each.severity == "error"]
    assert errors == [
        ("1.24.0", "malformed", "Tag `1.2026.0` instead."),
        ("1.2025.8", "patch-regressed", "Tag `1.2026.0` instead."),
    ]


def test_migrate_does_not_note_the_patch_that_it_keeps():
    assert "patch-gap" not in [each.code for each in judge.migrate(case(["v1.23.5"])).findings]
