"""The list of changes on a card and in `/scalver notes`."""

from collections.abc import Iterator

from bot.basics.text import count, shorten
from bot.model.commits import Change
from bot.model.forge_addresses import Links
from bot.model.notes import BREAKING, DEPENDENCIES, grouped, reference, split_code_spans, title_under
from bot.model.release_spec import ReleaseKind
from bot.model.request import ReleaseDetails
from bot.slack.blocks import Block, link, literal, name, prose, section

CHANGES_ON_CARD = 12
NOTES_CHARACTERS = 2800
BREAKING_NOTE_CHARACTERS = 300


def changes(asked: ReleaseDetails, commit: str, links: Links, limit: int = CHANGES_ON_CARD) -> list[Block]:
    previous = asked.previous
    if asked.spec.kind == ReleaseKind.END_OF_LIFE and not asked.changes:
        return [section(f"It has the same code as {name(previous)}, and is not a new release.")] if previous else []
    parts = [f"*{_summary(asked)}*"]
    if asked.files_changed:
        parts.append(f"{count(asked.files_changed, 'file')} changed")
    if previous and (diff := links.compare(*((commit, previous) if asked.is_rollback else (previous, commit)))):
        parts.append(link("see the diff", diff))
    return [section(" · ".join(parts)), *_groups(asked, links, limit)]


def _summary(asked: ReleaseDetails) -> str:
    if asked.is_rollback:
        return f"Takes out {count(asked.change_count, 'change')} from {name(asked.previous or '')}"
    summary = count(asked.change_count, "change") if asked.changes else "No changes"
    if not asked.changes and any(each.code == "lacks-release" for each in asked.warnings):
        return f"Older code than {name(asked.previous or '')}, with nothing new"
    return f"{summary} since {name(asked.previous)}" if asked.previous else summary


def _groups(asked: ReleaseDetails, links: Links, limit: int) -> Iterator[Block]:
    groups = grouped(asked.changes)
    # In a rollback, a dependency update may be the very change that is being taken out.
    updates = 0 if asked.is_rollback else len(groups.pop(DEPENDENCIES, ()))
    characters, left = NOTES_CHARACTERS, asked.change_count - updates
    for group, members in groups.items():
        lines = []
        for change in members[:limit]:
            line = _line(group, change, links)
            if (characters := characters - len(line) - 1) > 0:
                lines.append(line)
        limit, left = limit - len(lines), left - len(lines)
        if lines:
            yield section(
                f"{'⚠️ ' if group == BREAKING else ''}*{group}{' taken out' if asked.is_rollback else ''}*", *lines
            )
    rest = [f"…and {left:,} more" if left else None, f"📦 {count(updates, 'dependency update')}" if updates else None]
    if any(rest):
        yield section(*rest)


def _line(heading: str, change: Change, links: Links) -> str:
    label, page = reference(change, links)
    by = f" by {literal(change.author)}" if change.author else ""
    note = shorten(change.breaking_note, BREAKING_NOTE_CHARACTERS)
    quoted = f"\n> {_with_code_spans(note)}" if note else ""
    return f"• {_with_code_spans(title_under(heading, change))} ({link(label, page)}){by}{quoted}"


def _with_code_spans(text: str) -> str:
    """Escape a user's text like `literal`, but keep its code spans if nothing around them could act as formatting."""
    parts = split_code_spans(text)
    if any("`" in each or literal(each) != prose(each) for each in parts[::2]):
        return literal(text)
    return "".join(name(each.strip("`")) if index % 2 else prose(each) for index, each in enumerate(parts))
