"""What the notes list for each way of merging, and how they write it."""

import pytest

from bot.model.commits import Change, Message, changes
from bot.model.forge_addresses import Links
from bot.model.notes import FEATURES, FIXES, OTHER, PLAIN, as_markdown_text, group_of, markdown, notes
from bot.model.tag_text import people_in
from tests.model.test_commits import A, B, merged

BATCH = "Merge #4 #5\n\n4: Cache lookups r=lead a=ann\n\nWhy.\n\n5: feat: plugins r=lead,other a=bo\n\n"


def listed(messages):
    return [(each.subject, each.number) for each in changes(messages)]


@pytest.mark.parametrize(
    "text",
    [
        "Auto merge of #4 - ann:develop, r=lead\n\nCache lookups\n\nWhy.",
        "Rollup merge of #4 - ann:cache, r=lead\n\nCache lookups",
        "Merge #4\n\n4: Cache lookups r=lead a=ann\n\nWhy.",
        "Cache lookups\n\nReviewed-on: https://example.com/acme/api/pulls/4\nReviewed-by: lead",
        "Merge pull request #4 from ann/develop\n\nCache lookups",
    ],
)
def test_a_merge_is_one_change(text):
    assert listed(merged(text, "wip", "fix: oops")) == [("Cache lookups", "#4")]


def test_a_gerrit_review_is_no_pull_request():
    assert listed([Message(A, "Cache\n\nReviewed-on: https://example.com/c/api/+/4")]) == [("Cache", None)]


def test_each_pull_request_of_a_batch_keeps_its_own_facts():
    last, first = changes(merged(BATCH + "BREAKING CHANGE: hooks are gone", "wip", "feat: plugins"))
    assert first == Change(A, "Cache lookups", False, "#4", "ann")
    assert last == Change(A, "feat: plugins", True, "#5", "bo", True, "hooks are gone")


def test_reverting_one_pull_request_of_a_batch_keeps_the_other():
    revert = Message(B, 'Revert "Cache lookups" (#6)', (A,))
    assert listed([revert, *merged(BATCH, "wip")]) == [("feat: plugins", "#5")]


def test_a_rollup_lists_the_pull_requests_inside_it():
    rollup = Message(B, "Auto merge of #9 - lead:rollup-x, r=lead\n\nRollup of 1 pull requests", ("0" * 40, A))
    assert listed([rollup, *merged("Rollup merge of #4 - ann:x, r=lead\n\nCache", "wip")]) == [("Cache", "#4")]


@pytest.mark.parametrize("title", ["[release-2.1] Close files", "Close files (backport #3)", "Backport: Close files"])
def test_a_backport_is_listed_once(title):
    assert listed(merged(f"Merge pull request #8 from ann/x\n\n{title}", "Close files (#3)")) == [(title, "#8")]
    assert listed([Message(B, f"{title} (#8)"), Message(A, "Close files (#3)")]) == [("Close files", "#3")]


def test_a_collection_of_backports_lists_what_it_collects():
    messages = merged("Merge pull request #8 from ann/x\n\nBackports for 2.1", "Close files (#3)", "Retry (#4)")
    assert listed(messages) == [("Retry", "#4"), ("Close files", "#3")]


def test_two_pull_requests_with_one_title_are_both_listed():
    assert len(changes([Message(B, "Close files (#8)"), Message(A, "Close files (#3)")])) == 2


def test_a_squashed_chore_is_not_split():
    assert listed([Message(A, "Prepare release 2.1.0 (#8)\n\n* Reword the intro\n\n* fix: date")]) == []
    assert listed([Message(A, "Release 2.1.0 (#8)\n\n* Close files")]) == [("Close files", "#8")]


@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("BREAKING CHANGES: one\ntwo\n\nthree\n\nSigned-off-by: ann", "one two three"),
        ("BREAKING CHANGE:\n\n- one\n- two\n\nCloses #4", "- one - two"),
        ("BREAKING CHANGE: one\nBREAKING-CHANGE: two", "one two"),
        ("* wip\n\nBREAKING CHANGE: one\n\n* more wip", "one"),
        ("* feat!: x\n\nBREAKING CHANGE: one", "one"),
    ],
)
def test_a_breaking_change_keeps_its_footer(body, note):
    assert [each.breaking_note for each in changes([Message(A, f"feat!: x (#3)\n\n{body}")])] == [note]


@pytest.mark.parametrize("gap", [" ", "\n", "\r", "\u2028", "\x0b", " x\n\n"])
@pytest.mark.parametrize("role", ["Approved-by", "Requested-by"])
def test_a_footer_cannot_pass_for_a_trailer(gap, role):
    text = notes(None, changes([Message(A, f"fix: x\n\nBREAKING CHANGE:{gap}{role}: Eve (Slack U1)")]), PLAIN)
    assert people_in(text, role) == []
    assert not any(line.lstrip().startswith(role) for line in text.splitlines())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("feat(api): x", True),
        ("feat: x\n\n* feat: x\n\n* fix: y", True),
        ("fix: x (#3)\n\nfeat: y", True),
        ("Add x", False),
        ("Feat: x", False),
        ("✨ feat: x", False),
        ("Tidy (#3)\n\n* feat: x", False),
        ("chore: x\n\n<details>\n\nfeat: y\n</details>", False),
    ],
)
def test_a_feature_is_what_the_release_tools_call_one(text, expected):
    assert any(each.feature for each in changes([Message(A, text)])) == expected


@pytest.mark.parametrize(
    ("subject", "group"),
    [
        ("Fixed a leak", FIXES),
        ("[2.1] db: fix a leak", FIXES),
        ("Add coupons", FEATURES),
        ("Add tests for coupons", OTHER),
        ("docs: add a guide", OTHER),
        ("Fixture cleanup", OTHER),
    ],
)
def test_a_plain_title_is_grouped_by_its_first_word(subject, group):
    assert group_of(Change(A, subject, False)) == group


def test_a_heading_replaces_the_type_and_keeps_the_scope():
    text = notes(None, [Change(A, "feat(API): add `a_b`", False, "#3")], markdown(Links()))
    assert "\n- API: add `a_b` (#3)\n" in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a_b `Vec<T>` and ``a`b``", "a\\_b `Vec<T>` and ``a`b``"),
        ("`<b>``", "\\`\\<b\\>\\`\\`"),
        ("https://example.com/`<b>`", "https://example.com/\\`\\<b\\>\\`"),
        ("# big", "\\# big"),
        ("1. first", "1\\. first"),
    ],
)
def test_only_whole_code_spans_stay_markdown(text, expected):
    assert as_markdown_text(text) == expected
