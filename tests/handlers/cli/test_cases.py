"""The worked examples and the histories of real projects, through real repositories."""

import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parents[2] / "cases.json").read_text())


def errors(answer):
    return [(each["tag"], each["code"]) for each in answer["findings"] if each["severity"] == "error"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["why"])
def test_worked_example(case, repo, scalver):
    repo.release(*case["tags"])
    if "branch_from" in case:
        repo.git("switch", "--create", "maintenance", case["branch_from"])
    for message in case.get("commits", ["fix: one more"]):
        head = repo.commit(message)
    shared = ["--repo", repo.path, "--today", case["today"], "--json"]
    options = case.get("options", [])

    result = scalver(*(["check", case["check"]] if "check" in case else ["next"]), *shared, *options)

    assert [code for _, code in errors(result.json)] == ([case["error"]] if case.get("error") else [])
    assert result.exit_code == (1 if case.get("error") else 0)
    assert result.json["ok"] is (not case.get("error"))
    expected = case.get("check") or case["next"]
    assert result.json["tag"] == (expected and expected.replace("{sha7}", head[:7]))
    if "check" in case and case["error"]:
        offered = result.json["findings"][0]["fix"].split("`")[1::2]
        assert offered
        assert [scalver("check", name, *shared, *options).exit_code for name in offered] == [0] * len(offered)


WORKERD_REGRESSIONS = [
    "20250625.2025-06-25",
    "20260226.1",
    "20260227.1",
    "20260228.1",
    "20260301.1",
    "20260303.1",
    "20260304.1",
]
# The tag lists record no ancestry. These two pass only from a maintenance branch.
WORKERD_BACKPORTS = {"v1.20241106.2": "v1.20241106.0", "v1.20250625.2025-06-26": "v1.20250625.0"}
HISTORIES = [
    (
        "plantuml-server",
        "scalver",
        "v1.2026.6",
        [(f"v1.{name}", "malformed") for name in ("2019.12b", "2023.5b", "2023.7b")],
    ),
    (
        "workerd",
        "scalver",
        "v1.20261220.0",
        [
            ("v0.20250124.1", "major-regressed"),
            *((f"v1.{name}", "date-regressed") for name in WORKERD_REGRESSIONS),
        ],
    ),
    ("python-certifi", "calver", "2026.12.20", []),
    (
        "yt-dlp",
        "calver",
        "2026.12.20",
        [(name, "order-regressed") for name in ("2021.01.07-1", "2021.01.24-1", "2022.08.18.36")],
    ),
    ("re2", "calver", "2026-12-20", []),
]


@pytest.mark.parametrize(("name", "scheme", "following", "expected"), HISTORIES, ids=[each[0] for each in HISTORIES])
def test_real_history(name, scheme, following, expected, corpus, repo, scalver):
    repo.replay(corpus / "histories" / f"{name}.tsv", WORKERD_BACKPORTS)
    shared = ["--repo", repo.path, "--today", "2026-12-20", "--scheme", scheme]
    assert scalver("next", *shared).stdout == f"{following}\n"
    assert errors(scalver("audit", *shared, "--json").json) == expected


def test_workerd_backports_are_regressions_in_a_linear_history(corpus, repo, scalver):
    repo.replay(corpus / "histories" / "workerd.tsv")
    found = errors(scalver("audit", "--repo", repo.path, "--today", "2026-12-20", "--json").json)
    assert set(found) == {*HISTORIES[1][3], *((name, "date-regressed") for name in WORKERD_BACKPORTS)}
