"""The title and number of a pull request, from the message that its forge gives a merge or a squash."""

import re
from functools import cache
from typing import NamedTuple

from bot.basics.caching import lazy_pattern

# Each reads a whole message. Without a `title` group or a title in it, the commits inside speak for themselves.
_FIRST_PARAGRAPH = r"(?:\n\n(?!\* |See merge request |Approved-by: |Closes \S*[#-]\d)(?P<title>[^\n]+))?"
_FORMS = (
    # GitHub
    rf"Merge pull request #(?P<number>\d+) from (?:[^/\s]+/)?(?P<branch>\S+){_FIRST_PARAGRAPH}",
    # Gitea and Forgejo
    r"Merge pull request '(?P<title>[^\n]*)' \((?P<sign>[#!])(?P<number>\d+)\) from (?P<branch>\S+) into ",
    # GitLab
    rf"Merge branch '?(?P<branch>[^'\s]+)[^\n]*{_FIRST_PARAGRAPH}.*?"
    r"\nSee merge request \S*?(?:!|/merge_requests/)(?P<number>\d+)(?P<gitlab>)",
    r"(?P<title>[^\n]++).*?\nSee merge request \S*?(?:!|/merge_requests/)(?P<number>\d+)(?P<gitlab>)",
    # Bitbucket Cloud
    rf"Merged in (?P<branch>\S+) \(pull request #(?P<number>\d+)\){_FIRST_PARAGRAPH}",
    # Bitbucket Data Center
    r"Pull request #(?P<number>\d+): (?P<title>[^\n]+)(?:\n\nMerge in \S+ from (?P<branch>\S+) to )?",
    r"Merge pull request #(?P<number>\d+) in \S+ from (?P<branch>\S+) to ",
    # Azure DevOps
    r"Merged PR (?P<number>\d+): (?P<title>[^\n]+)",
    r"Merge pull request (?P<number>\d+) from (?P<branch>\S+) into ",
    # homu. The title of a rollup says nothing, and the merges inside it have their own.
    r"(?:[Aa]uto|[Rr]ollup) merge of (?:[\w.-]+/[\w.-]+)?#(?P<number>\d+)[^\n]*"
    r"(?:\n\n(?!Rollup of \d+ pull requests)(?P<title>[^\n]+))?",
)
_OPENINGS = ("Merge", "Pull request #", "Auto merge of ", "auto merge of ", "Rollup merge of ", "rollup merge of ")
_BORS_SUBJECT = lazy_pattern(r"Merge(?: #\d{1,12})+$", re.MULTILINE)
_BORS_HEADING = lazy_pattern(r"(?P<number>\d{1,12}): (?P<title>.+) r=\S* a=(?P<author>\S+)\s*")
# Gitea and Forgejo add this trailer. Gerrit's trailer of the same name has no `/pulls/`.
_REVIEWED_ON = lazy_pattern(r"^Reviewed-on: \S+/pulls/(\d{1,12})\s*$", re.MULTILINE)
_NUMBERED = lazy_pattern(r" \((?P<sign>[#!])(?P<number>\d{1,12})\)$")
# A pull request from one of these carries many changes, and its title is none of them.
_LONG_LIVED = lazy_pattern(r"(?i)(?:develop(?:ment)?|dev|next|staging|release(?:/\S*|-v?\d\S*)?)")


class PullRequest(NamedTuple):
    number: str  # as the forge writes it: #77 or !77
    title: str | None
    is_from_long_lived_branch: bool = False  # judged by the branch's name alone
    author: str = ""  # if the message names one


def pull_request(message: str) -> PullRequest | None:
    """Return the pull request that a commit message names, if any. Of a batch, it is the first."""
    if message.startswith("Merge #") and (batch := bors_batch(message)):
        return batch[0]
    names_merge_request = "\nSee merge request " in message
    if names_merge_request or message.startswith(_OPENINGS):
        for form in _compiled_forms(names_merge_request):
            if match := form.match(message):
                found = match.groupdict()
                sign = "!" if "gitlab" in found else found.get("sign", "#")
                is_from_long_lived_branch = bool(_LONG_LIVED.fullmatch(found.get("branch") or ""))
                return PullRequest(
                    sign + found["number"][:12],
                    found.get("title") and without_number(found["title"]),
                    is_from_long_lived_branch,
                )
    subject = message.partition("\n")[0].rstrip()
    if subject.endswith(")") and (numbered := _NUMBERED.search(subject)):
        title = subject[: numbered.start()]  # left as it was, it is the branch's name
        return PullRequest(numbered["sign"] + numbered["number"], title, bool(_LONG_LIVED.fullmatch(title)))
    if "\nReviewed-on: " in message and (numbers := _REVIEWED_ON.findall(message)):
        is_untitled = subject.startswith(("Merge branch ", "Merge remote-tracking branch "))
        return PullRequest(f"#{numbers[-1]}", None if is_untitled else subject)
    return None


@cache
def _compiled_forms(names_merge_request: bool) -> list[re.Pattern[str]]:
    """Return the forms to try. GitLab's search the whole message, so they are left out when they cannot match."""
    return [re.compile(form, re.DOTALL) for form in _FORMS if names_merge_request or "<gitlab>" not in form]


def bors_batch(message: str) -> list[PullRequest]:
    """Return the pull requests that one bors merge holds, in the order of its message."""
    subject = _BORS_SUBJECT.match(message)
    if subject is None:
        return []
    found = [heading for line in message.splitlines() if " r=" in line and (heading := bors_heading(line))]
    by_number = {each.number: each for each in reversed(found)}
    return [by_number.get(number, PullRequest(number, None)) for number in subject[0].split()[1:]]


def bors_heading(line: str) -> PullRequest | None:
    """Parse a line such as `13: Add coupons r=lead a=dev`, which starts a pull request's part of a bors merge."""
    match = _BORS_HEADING.fullmatch(line)
    return match and PullRequest(f"#{match['number']}", without_number(match["title"]), author=match["author"])


def without_number(subject: str) -> str:
    """Remove pull request numbers such as `(#7)` from the end. A backport's title may have two."""
    subject = subject.rstrip()
    while subject.endswith(")") and (numbered := _NUMBERED.search(subject)):
        subject = subject[: numbered.start()]
    return subject
