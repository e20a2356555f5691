import json
from itertools import combinations

import jsonschema
import pytest

from tests.support.lines import codes, following, key

PARTS = {
    "2026-05-03": {"format": "YYYY-MM-DD", "year": 2026, "month": 5, "day": 3, "releaseDate": "2026-05-03"},
    "2026.05": {"format": "YYYY.MM", "year": 2026, "month": 5},
    "2026": {"format": "YYYY", "year": 2026},
    "2026.05.03.2": {
        "format": "YYYY.MM.DD",
        "year": 2026,
        "month": 5,
        "day": 3,
        "micro": 2,
        "releaseDate": "2026-05-03",
    },
    **{
        f"2026.05-{word}": {"format": "YYYY.MM", "year": 2026, "month": 5, "modifier": word}
        for word in ("dev", "alpha", "beta", "rc")
    },
    "26.5.1rc1": {"pattern": "YY.M.N1", "year": 2026, "month": 5, "micro": 1, "modifier": "rc1"},
    "20260503.0": {"pattern": "YYYYMMDD.N0", "year": 2026, "month": 5, "day": 3, "releaseDate": "2026-05-03"},
}


@pytest.mark.parametrize("name", PARTS)
def test_parse_json(name, scalver):
    assert scalver("parse", "--scheme", "calver", "--json", name).json == {"version": name, **PARTS[name]}


def test_parse_json_is_valid_against_the_schema(corpus, scalver):
    text = next((corpus / "specs").glob("004_*")).read_text()
    schema = json.loads(text[text.index("{") :])
    for name in PARTS:
        parts = scalver("parse", "--scheme", "calver", "--json", name).json
        jsonschema.validate(parts, schema, format_checker=jsonschema.FormatChecker())


def test_order():
    names = ["2026.03.14", "2026.03.15-rc.2", "2026.03.15-rc.10", "2026.03.15", "2026.03.15.2", "2026.03.15.10"]
    assert all(key(low, scheme="calver") < key(high, scheme="calver") for low, high in combinations(names, 2))


@pytest.mark.parametrize(
    ("name", "tags", "expected"),
    [
        ("1999.12", [], ["malformed"]),
        ("2026.3.15", [], ["malformed"]),
        ("2026-03", [], ["malformed"]),
        ("2026-03-15", ["2026.03.14"], ["malformed"]),
        ("2026.13", [], ["invalid-date"]),
        ("2026.00", [], ["invalid-date"]),
        ("2025.02.29", [], ["invalid-date"]),
        ("2026.03.16", [], ["future-date"]),
        ("2026.03.15-rc", ["2026.03.15"], ["order-regressed"]),
        ("v2026.03.15", ["2026.03.15"], ["duplicate"]),
    ],
)
def test_check(name, tags, expected):
    assert codes(name, tags, scheme="calver") == expected


@pytest.mark.parametrize(
    ("tags", "options", "facts", "expected"),
    [
        ([], {}, {}, "v2026.03.15"),
        ([], {}, {"format": "yyyy.mm"}, "v2026.03"),
        (["26.1a1", "26.1.0"], {"pre": "beta"}, {}, "26.3b1"),
        (["2026.1", "2026.2rc0"], {"pre": "rc"}, {}, "2026.2rc1"),
        (["2026.1", "2026.1.post0"], {}, {}, "2026.2"),
        (["20260107.0", "20260315.rc1"], {}, {}, "20260315.0"),
        (["25.3", "26.0", "26.0.1"], {"hotfix": True}, {"format": "YY.N0[.PATCH]"}, "26.0.2"),
        (["2026.02.0", "2026.3.4"], {}, {"format": "yyyy.0m.micro"}, "2026.03.5"),
        (["2026"], {}, {}, "2026.1"),
        (["2026.03", "2026.03.9"], {}, {}, "2026.03.10"),
        (["2026.03", "2026.03.9", "2026.03.10"], {}, {}, "2026.03.11"),
        (["2026.03", "2026.03.10"], {}, {"deleted": ["2026.03.9"]}, "2026.03.11"),
        (["2026.02", "2026.03.12"], {}, {}, "2026.03.15"),
        (["2026.01.01", "2026.02.05", "2026.02.6"], {}, {}, "2026.03.15"),
        (["2025.01", "2025.02", "2025-03-01", "2025-04-01"], {}, {}, "2026-03-15"),
        (["2026.02"], {}, {"format": "YYYY-MM-DD"}, "2026-03-15"),
        (["2026.03.15"], {"pre": "rc"}, {}, "2026.03.15.1-rc.1"),
        (["2026.03.15-rc.1"], {}, {}, "2026.03.15"),
        (["2026.03.18"], {}, {}, "2026.03.18.1"),
        (["2062.03.18"], {}, {}, "future-date"),
        (["2026.03.14"], {}, {"deleted": ["2026.03.15"]}, "2026.03.15.1"),
    ],
)
def test_next(tags, options, facts, expected):
    assert following(tags, options, scheme="calver", **facts) == expected


@pytest.mark.parametrize(
    ("shape", "release", "longer"), [("YYYY", "2026", "2026.03"), ("YYYY.MM", "2026.03", "2026-03-14")]
)
@pytest.mark.parametrize("contained", [1, 2], ids=["branch without the tag", "branch with the tag"])
def test_next_refuses_to_sort_below_a_tag_with_a_longer_date(shape, release, longer, contained):
    tags = [release, longer]
    assert following(tags, contains=tags[:contained], scheme="calver", format=shape) == "order-regressed"
