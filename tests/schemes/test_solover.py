from itertools import combinations

import pytest

from tests.support.lines import codes, following, key


def order(name):
    return key(name, scheme="solover")


def test_the_specifications_ordering_example():
    names = ["0", "1-alpha", "1-beta", "1", "1+hotfix1", "1+hotfix2", "2-preview", "2", "3"]
    assert all(order(low) < order(high) for low, high in combinations(names, 2))


def test_the_specifications_gotchas():
    assert order("3-alpha2") > order("3-alpha10") > order("3-alpha02")
    assert order("3-rc1") > order("3-beta") > order("3-Alpha")
    assert order("1.0") == order("1.2") == order("1")
    assert order("3-alpha-42b8b42") == order("3-alpha-dc31563") == order("3-alpha")
    assert order("2024-01") < order("2024")
    assert order("3-alpha") < order("3-alpha1")


@pytest.mark.parametrize(
    ("name", "tags", "expected"),
    [
        ("4.1", ["3"], ["trailing-ignored"]),
        ("6", ["3"], ["number-gap"]),
        ("2+hotfix1", ["2", "3"], []),
        ("2+hotfix1", ["2", "2+hotfix2", "3"], ["order-regressed"]),
        ("2+hotfix1", ["1", "3"], ["order-regressed"]),
        ("3-rc1", ["3"], ["order-regressed"]),
        ("٣", [], ["malformed"]),
    ],
)
def test_check(name, tags, expected):
    assert codes(name, tags, scheme="solover") == expected


@pytest.mark.parametrize(
    ("tags", "options", "facts", "expected"),
    [
        ([], {}, {}, "v0"),
        (["3"], {"pre": "rc"}, {}, "4-rc01"),
        (["4-rc09"], {"pre": "rc"}, {}, "4-rc10"),
        (["4-rc9"], {"pre": "rc"}, {}, "4-rc901"),
        (["4-rc01"], {"pre": "beta"}, {}, "order-regressed"),
        (["3"], {"hotfix": True}, {}, "3+hotfix01"),
        (["3", "3+hotfix1", "4-rc01"], {"hotfix": True}, {}, "3+hotfix2"),
        (["2", "3"], {"hotfix": True}, {"contains": ["2"]}, "2+hotfix01"),
        ([], {"hotfix": True}, {}, "no-version"),
        (["3"], {}, {"deleted": ["4"]}, "5"),
    ],
)
def test_next(tags, options, facts, expected):
    assert following(tags, options, scheme="solover", **facts) == expected
