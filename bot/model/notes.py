"""Release notes: one grouping for the command line, the card, the tag and the forge's Release."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bot.model.commits import Change
from bot.model.forge_addresses import Links
from bot.model.subjects import header, without_backport_marks, without_decoration

BREAKING, FEATURES, FIXES, OTHER, DEPENDENCIES = GROUPS = (
    "Breaking changes",
    "Features",
    "Fixes",
    "Other changes",
    "Dependencies",
)
_BUMP = re.compile(
    r"(?i)bump \S+ from \S+ to |bump the \S+ group|update dependencies$"
    r"|update (?:dependency|module|rust crate|plugin|gem) \S+ to |update \S+ (?:action|digest|docker tag|monorepo) to "
)
_UPDATERS = ("dependabot", "renovate")
_GROUP_OF_TYPE = {"feat": FEATURES, "feature": FEATURES, "fix": FIXES, "bugfix": FIXES, "hotfix": FIXES}
_OTHER_TYPES = (
    "build",
    "chore",
    "ci",
    "doc",
    "docs",
    "internal",
    "minor",
    "perf",
    "refactor",
    "revert",
    "style",
    "test",
    "tests",
)
_PLAIN_FIX = re.compile(r"(?i)(?:fix(?:e[sd]|ing)?|bug ?fix|hotfix|correct(?:s|ed)?|prevent(?:s|ed)?|repair(?:s|ed)?) ")
_PLAIN_FEATURE = re.compile(r"(?i)(?:add(?:s|ed|ing)?|implement(?:s|ed)?|introduce[sd]?|support|allow) ")
# "Add a test" is no feature, and "Fix a typo" is no fix that users would look for.
_HOUSEKEEPING = re.compile(
    r"(?i)(?:\S+ ){1,4}(?:tests?|test cases?|typos?|docs|documentation|readme|changelog|comments?|ci|lint|workflows?)"
    r"(?:\.?$| (?:for|in|to|of|on|about|that) )"
)
_TYPE = re.compile(r"(?i)(?:feat|feature|fix|bugfix|hotfix)(?:\(([^()]*)\))?: +")
# A URL is matched too, because a forge reads a backtick inside one as part of the link.
_URL_OR_CODE_SPAN = re.compile(r"(?:://|www\.)\S*|(?<!`)(?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`)")
_ESCAPES = {each: f"\\{each}" for each in "\\`*_[]<>~&|"} | {"@": "@\u2060"}
_SPECIAL = re.compile(f"[{re.escape(''.join(_ESCAPES))}]")
_BLOCK_MARKER = re.compile(r"^(\d*)((?<=\d)[.)](?= )|(?<!\d)(?:[#+-]+(?= |$)))")


def group_of(change: Change) -> str:
    """Return the heading under which the notes list a change."""
    if change.breaking:
        return BREAKING
    subject = without_backport_marks(change.subject)
    kind, scope, _, text = header(subject) or ("", "", False, without_decoration(subject))
    about_dependencies = "deps" in (kind, scope.partition("-")[0]) or scope == "dependencies" or _BUMP.match(text)
    if about_dependencies or change.author.lower().startswith(_UPDATERS):
        return DEPENDENCIES
    if kind in _GROUP_OF_TYPE or kind in _OTHER_TYPES:
        return _GROUP_OF_TYPE.get(kind, OTHER)
    # The title is plain, or starts with a component such as `db:`. Its first word decides.
    if _PLAIN_FIX.match(text):
        return OTHER if _HOUSEKEEPING.match(text) else FIXES
    is_addition = _PLAIN_FEATURE.match(text) and not _HOUSEKEEPING.match(text)
    return FEATURES if is_addition or change.feature else OTHER


def title_under(heading: str, change: Change) -> str:
    """Return a change's title without a backport's marks, and without a type that the heading already gives."""
    title = without_backport_marks(change.subject)
    plain = without_decoration(title)
    if heading not in (FEATURES, FIXES) or not (prefix := _TYPE.match(plain)):
        return title
    scope = f"{prefix[1]}: " if prefix[1] else ""
    return title.removesuffix(plain) + scope + plain[prefix.end() :]


def split_code_spans(text: str) -> list[str]:
    """Split text so that the odd items are its code spans, with their backticks."""
    parts, end = [], 0
    for match in _URL_OR_CODE_SPAN.finditer(text) if "`" in text else ():
        if match["ticks"]:
            parts += [text[end : match.start()], match[0]]
            end = match.end()
    return [*parts, text[end:]]


def grouped(changes: Sequence[Change]) -> dict[str, list[Change]]:
    """Return the changes by heading, most important first, without empty groups."""
    groups: dict[str, list[Change]] = {name: [] for name in GROUPS}
    for change in changes:
        groups[group_of(change)].append(change)
    return {name: members for name, members in groups.items() if members}


def reference(change: Change, links: Links) -> tuple[str, str | None]:
    """Return the label and URL of the change's pull request, or else of its commit."""
    if change.number:
        return change.number, links.pull_request(change.number[1:])
    return change.commit[:7], links.commit(change.commit)


class Style(NamedTuple):
    """How notes are written: the heading's template, the escaping, and the links."""

    heading: str
    quote: Callable[[str], str]  # for other people's words
    links: Links = Links()


def as_markdown_text(text: str) -> str:
    """Escape Markdown outside code spans. A word joiner after `@` stops a forge from notifying someone."""
    # In text of several lines, a blank line would end a span early and expose the rest.
    parts = [text] if "\n" in text or "\r" in text else split_code_spans(text)
    parts[::2] = [_SPECIAL.sub(lambda match: _ESCAPES[match[0]], each) for each in parts[::2]]
    return _BLOCK_MARKER.sub(lambda match: f"{match[1]}\\{match[2]}", "".join(parts), count=1)


PLAIN = Style("{}:", str)


def markdown(links: Links) -> Style:
    return Style("### {}", as_markdown_text, links)


def notes(previous: str | None, changes: Sequence[Change], style: Style, total: int = 0) -> str:
    """Return the release notes. `total` is the number of changes, including those that are not listed."""
    since = f" since {style.quote(previous)}" if previous else ""
    parts = [f"Changes{since}:" if changes else f"No changes{since}."]
    for name, members in grouped(changes).items():
        parts += [style.heading.format(name), "\n".join(_item(name, each, style) for each in members)]
    if total > len(changes):
        parts.append(f"- and {total - len(changes):,} more")
    return "\n\n".join(parts) + "\n"


def _item(heading: str, change: Change, style: Style) -> str:
    label, page = reference(change, style.links)
    by = f" by {style.quote(change.author)}" if change.author else ""
    # The bullet keeps the note from being read as one of a tag's trailers.
    note = f"\n  - {style.quote(change.breaking_note)}" if change.breaking_note else ""
    return f"- {style.quote(title_under(heading, change))} ({f'[{label}]({page})' if page else label}){by}{note}"
