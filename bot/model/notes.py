"""Release notes: one grouping for the command line, the card, the tag and the forge's Release."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bot.model.commits import Change
from bot.model.forge_addresses import Links
from bot.model.subjects import header, without_decoration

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


def group_of(change: Change) -> str:
    """Return the heading under which the notes list a change."""
    if change.breaking:
        return BREAKING
    kind, scope, _, text = header(change.subject) or ("", "", False, without_decoration(change.subject))
    about_dependencies = "deps" in (kind, scope.partition("-")[0]) or scope == "dependencies" or _BUMP.match(text)
    if about_dependencies or change.author.lower().startswith(_UPDATERS):
        return DEPENDENCIES
    return {"feat": FEATURES, "feature": FEATURES, "fix": FIXES, "bugfix": FIXES, "hotfix": FIXES}.get(kind, OTHER)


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
    """Escape Markdown. A word joiner after `@` stops a forge from notifying someone."""
    return re.sub(r"([\\`*_\[\]<>~&|])", r"\\\1", text).replace("@", "@\u2060")


PLAIN = Style("{}:", str)


def markdown(links: Links) -> Style:
    return Style("### {}", as_markdown_text, links)


def notes(previous: str | None, changes: Sequence[Change], style: Style, total: int = 0) -> str:
    """Return the release notes. `total` is the number of changes, including those that are not listed."""
    since = f" since {style.quote(previous)}" if previous else ""
    parts = [f"Changes{since}:" if changes else f"No changes{since}."]
    for name, members in grouped(changes).items():
        parts += [style.heading.format(name), "\n".join(_line(each, style) for each in members)]
    if total > len(changes):
        parts.append(f"- and {total - len(changes):,} more")
    return "\n\n".join(parts) + "\n"


def _line(change: Change, style: Style) -> str:
    label, page = reference(change, style.links)
    by = f" by {style.quote(change.author)}" if change.author else ""
    return f"- {style.quote(change.subject)} ({f'[{label}]({page})' if page else label}){by}"
