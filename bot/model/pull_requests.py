"""The title and number of a pull request, from the message that its forge gives a merge or a squash."""

import re
from typing import NamedTuple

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
    r"(?P<title>[^\n]+).*?\nSee merge request \S*?(?:!|/merge_requests/)(?P<number>\d+)(?P<gitlab>)",
    # Bitbucket Cloud
    rf"Merged in (?P<branch>\S+) \(pull request #(?P<number>\d+)\){_FIRST_PARAGRAPH}",
    # Bitbucket Data Center
    r"Pull request #(?P<number>\d+): (?P<title>[^\n]+)(?:\n\nMerge in \S+ from (?P<branch>\S+) to )?",
    r"Merge pull request #(?P<number>\d+) in \S+ from (?P<branch>\S+) to ",
    # Azure DevOps
    r"Merged PR (?P<number>\d+): (?P<title>[^\n]+)",
    r"Merge pull request (?P<number>\d+) from (?P<branch>\S+) into ",
)
_OPENINGS = ("Merge", "Pull request #")
_NUMBERED = re.compile(r" \((?P<sign>[#!])(?P<number>\d{1,12})\)$")
# A pull request from one of these carries many changes, and its title is none of them.
_LONG_LIVED = r"(?i)(?:\S+:)?(?:develop(?:ment)?|dev|next|staging|release(?:/\S*|-v?\d\S*)?)"


class PullRequest(NamedTuple):
    number: str  # as the forge writes it: #77 or !77
    title: str | None
    is_from_long_lived_branch: bool = False  # it brings a long-lived branch


def pull_request(message: str) -> PullRequest | None:
    """Return the pull request that a commit message names, if any."""
    if message.startswith(_OPENINGS) or "\nSee merge request " in message:
        for form in _FORMS:
            if match := re.match(form, message, re.DOTALL):
                found = match.groupdict()
                sign = "!" if "gitlab" in found else found.get("sign", "#")
                is_from_long_lived_branch = bool(re.fullmatch(_LONG_LIVED, found.get("branch") or ""))
                return PullRequest(
                    sign + found["number"][:12],
                    found.get("title") and without_number(found["title"]),
                    is_from_long_lived_branch,
                )
    subject = message.partition("\n")[0].rstrip()
    if numbered := _NUMBERED.search(subject):
        title = subject[: numbered.start()]  # left as it was, it is the branch's name
        return PullRequest(numbered["sign"] + numbered["number"], title, bool(re.fullmatch(_LONG_LIVED, title)))
    return None


def without_number(subject: str) -> str:
    """Remove pull request numbers such as `(#7)` from the end. A backport's title may have two."""
    subject = subject.rstrip()
    while subject.endswith(")") and (numbered := _NUMBERED.search(subject)):
        subject = subject[: numbered.start()]
    return subject
