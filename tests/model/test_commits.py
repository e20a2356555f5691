import pytest

from bot.model.commits import Change, Message, changes

A, B = "a" * 40, "b" * 40
BREAK = "feat(api)!: drop XML"


def restriction(*texts):
    """Texts are oldest first, and their commits are aaa…, bbb… and so on."""
    messages = [Message(chr(ord("a") + index) * 40, text) for index, text in enumerate(texts)]
    return [(each.subject, each.breaking) for each in changes(messages[::-1])]


@pytest.mark.parametrize(
    ("texts", "breaking"),
    [
        ([BREAK], True),
        *(([f"{emoji} {BREAK}"], True) for emoji in ("💥", "♻️", ":boom:", "👩‍💻", "1️⃣", "PROJ-12")),
        (["chore: x\n\n<details>\n<details>a</details>\n\nBREAKING CHANGE: y\n* feat!: y\n</details>"], False),
        (["chore: x\n\n> BREAKING CHANGE: y\n\n<blockquote>\n- feat!: y\n</blockquote>"], False),
        (["fix: x\n\n<details>\na\n</details>\n\nBREAKING CHANGE: y"], True),
        (["fix: x\n\nBREAKING CHANGE: y"], True),
        *(([f"Sync work\n{line_break}* {BREAK}"], True) for line_break in ("\n", "\r", "\v", "\u2028")),
        (["fix: x\r\n\r\nBREAKING-CHANGE: y"], True),
        (["fix: x\n\nThis is no BREAKING CHANGE: honest"], False),
        (["fix: x\n\nbreaking change: lower case"], False),
        (["wow! a thing: here"], False),
        ([BREAK, f'Revert "{BREAK}"\n\nThis reverts commit {A}.'], False),
        ([BREAK, f"revert: let us not\n\nRefs: {A[:7]}"], False),
        ([f"{BREAK} (#1)", f'Revert "{BREAK} (#1)" (#2)\n\nReverts acme/api#1'], False),
        ([BREAK, f"Keep XML after all\n\nThis reverts commit {A}."], False),
        (
            [
                BREAK,
                f'Revert "{BREAK}"\n\nThis reverts commit {A}.',
                f'Revert "Revert "{BREAK}""\n\nThis reverts commit {B}.',
            ],
            True,
        ),
        ([BREAK, f'Revert "{BREAK}"', f'Reapply "{BREAK}"'], True),
        ([BREAK, f'Revert "{BREAK}"', BREAK], True),
        ([f'Reapply "{BREAK}"'], True),
        ([f'Revert "{BREAK}"'], False),
        ([f"Tidy up (#3)\n\n* fix: a\n\n* {BREAK}"], True),
        (["Tidy up (#3)\n\n* fix: a\n\nBREAKING CHANGE: b"], True),
        ([f'Tidy up (#3)\n\n* {BREAK}\n\n* Revert "{BREAK}"\n\nThis reverts commit 1234567.'], False),
        ([f"Tidy up (#3)\n\n* {BREAK}", f'Revert "Tidy up (#3)"\n\nThis reverts commit {A}.'], False),
        ([f"Tidy up (#3)\n\n* {BREAK}", 'Revert "Tidy up (#3)" (#4)'], False),
        ([f"Squashed commit of the following:\n\ncommit {B}\nAuthor: dev\n\n    {BREAK}\n"], True),
    ],
)
def test_breaking(texts, breaking):
    assert any(flag for _, flag in restriction(*texts)) == breaking


def test_a_squashed_pull_request_is_one_change_and_what_breaks_in_it_is_another():
    assert restriction("feat: b (#3)\n\n* fix: a\n\n* feat: b\n\n* wip") == [("feat: b", False)]
    assert restriction(f"Tidy (#3)\n\n* fix: a\n\n* {BREAK}") == [("Tidy", False), (BREAK, True)]
    assert restriction("feat: b\n\n* fix: a\n\n* feat: b\n\n* wip") == [("feat: b", False), ("fix: a", False)]


MERGES = {
    "GitHub": ("Merge pull request #7 from acme/feature/x\n\n{}", "#7"),
    "GitHub, titled": ("{} (#7)", "#7"),
    "GitLab": ("Merge branch 'x' into 'main'\n\n{}\n\nCloses #3\n\nSee merge request acme/team/api!7", "!7"),
    "GitLab, with a link": (
        "Merge branch 'x' into 'main'\n\n{}\n\nSee merge request https://h/a/-/merge_requests/7",
        "!7",
    ),
    "Gitea": ("Merge pull request '{}' (#7) from x into main\n\nReviewed-on: https://h/acme/api/pulls/7", "#7"),
    "Bitbucket Cloud": ("Merged in x (pull request #7)\n\n{}\n\n* wip\n\nApproved-by: someone", "#7"),
    "Bitbucket Data Center": ("Pull request #7: {}\n\nMerge in A/api from x to main\n\n* commit 'abc':\n  wip", "#7"),
    "Azure DevOps": ("Merged PR 7: {}\n\nRelated work items: #12", "#7"),
}


def merged(text, *inner):
    """A merge of commits that are given oldest first."""
    names = [f"{number:040x}" for number in range(len(inner) + 1)]
    side = [Message(names[at], each, (names[at - 1],), "Author") for at, each in enumerate(inner, start=1)]
    return [Message(A, text, (names[0], names[-1]), "Merger"), *reversed(side)]


@pytest.mark.parametrize("forge", MERGES)
@pytest.mark.parametrize("title", ["Add 'coupons' (at last)", BREAK])
def test_each_forges_merge_and_squash_give_the_title_and_number(forge, title):
    text, number = MERGES[forge][0].format(title), MERGES[forge][1]
    expected = [Change(A, title, title == BREAK, number, "Author", feature=title == BREAK)]
    assert changes(merged(text, "wip", "fix typo")) == expected
    assert changes([Message(A, text.replace("\n", "\r\n"), author="Author")]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Merge pull request #7 in A/api from x to main",
        "Merge pull request #7 from acme/develop\n\nWeek 12",
        "Release 1.2 (#7)",
    ],
)
def test_without_a_title_that_is_a_change_the_commits_speak(text):
    assert [each[1:4] for each in changes(merged(text, "fix: a", "feat: b (#5)"))] == [
        ("feat: b", False, "#5"),
        ("fix: a", False, "#7"),
    ]


def test_a_breaking_commit_inside_a_merge_counts_once():
    github = MERGES["GitHub"][0]
    assert [each[1:4] for each in changes(merged(github.format("Add coupons"), "wip", BREAK))] == [
        ("Add coupons", False, "#7"),
        (BREAK, True, "#7"),
    ]
    assert len(changes(merged(github.format(BREAK), BREAK))) == 1


def test_a_pull_request_that_another_reverts_leaves_nothing():
    revert = Message("d" * 40, f'Revert "{BREAK}"', (A,))
    title = Message(B, f'Merge pull request #8 from acme/revert-7\n\nRevert "{BREAK}"', (A, revert.commit))
    assert changes([title, revert, *merged(MERGES["GitHub"][0].format(BREAK), "wip")]) == []


@pytest.mark.parametrize(
    ("subject", "is_chore"),
    [
        *(
            (each, True)
            for each in ("1.2026.3", "Bump version to 1.2", "chore(main): release api 1.2.0", "Release foo v2.1")
        ),
        *(
            (each, True)
            for each in ("Update CHANGELOG.md", "[maven-release-plugin] prepare for next development iteration")
        ),
        *((each, False) for each in ("Release the lock", "Bump lodash from 4.1 to 4.2", "fix: release 1.2", "Update")),
    ],
)
def test_release_chores_are_no_changes(subject, is_chore):
    assert (restriction(subject) == []) == is_chore


def test_a_reverted_pair_and_a_merge_are_left_out_of_the_notes():
    assert restriction("fix: a", "fix: b", 'Revert "fix: a"') == [("fix: b", False)]
    assert changes([Message(A, "Merge branch 'x'", (B, "c" * 40))]) == []
