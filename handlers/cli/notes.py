"""`scalver notes`."""

import click

from bot.basics.errors import InputError
from bot.git.checkout import is_url
from bot.model.commits import Change
from bot.model.forge_addresses import Links, links_to, locate
from bot.model.notes import GROUPS, grouped, markdown, notes, reference
from bot.model.shipped import Difference
from bot.schemes.base.context import VersionContext
from bot.schemes.base.values import Release, Tag, Version
from bot.versioning.contents import last_contained_release
from handlers.cli import output
from handlers.cli.source import Source, reads_tags

_KEYS = dict(zip(GROUPS, ("breaking", "features", "fixes", "other", "dependencies"), strict=True))


@click.command("notes", short_help="Print the release notes.")
@click.option("--since", metavar="REV", help="List the changes after this. [default: the previous release]")
@reads_tags
def notes_command(source: Source, since: str | None) -> None:
    """Print the release notes for a commit or a tag, as Markdown.

    A pull request is one entry, and each breaking commit in it is another.

    \b
    Examples:
      scalver notes
      scalver notes --ref v1.202603.0 > notes.md
    """
    context, checkout = source.context(), source.checkout
    source.warn_about_other_prefixes()
    if not context.commit.sha:
        raise InputError("There are no commits yet.")
    starts: dict[str | None, str | None] = {since: checkout.head(since, "--since") if since else None}
    if not since and (bases := _bases(context, source.ref)):
        starts = {each.tag.name: each.tag.commit for each in bases}
    paths = source.settings.paths
    choices = {name: checkout.difference(start, context.commit.sha, paths) for name, start in starts.items()}
    previous = _starting_release(choices)
    changes = choices[previous].added
    links = _links(source)
    if source.as_json:
        groups = grouped(changes)
        listed = {key: [_as_json(each, links) for each in groups.get(name, ())] for name, key in _KEYS.items()}
        output.print_json({"ok": True, "since": previous, "commit": context.commit.sha, **listed})
    else:
        output.plain(notes(previous, changes, markdown(links)))


def _bases(context: VersionContext, ref: str | None) -> list[Release]:
    """What the commit may follow: the highest release, or on a maintenance branch the one that it builds on."""
    history = context.history
    here = _release_at(context, ref)
    if here and here.version.kind != "eol":
        found = [_previous_when_tagged(here.tag, context)]
    else:
        highest = history.last_final()
        found = [highest, last_contained_release(context) if highest else None]
    return [each for each in found if each]


def _starting_release(choices: dict[str | None, Difference]) -> str | None:
    """Return the release that the notes start from.

    `choices` has the highest release first. It may also have the highest one that the commit contains.
    """
    highest, *others = choices
    if not others:
        return highest
    contained = others[0]
    from_highest = choices[highest]
    # These changes are new since the contained release, but the highest release already has them.
    already_released = len(choices[contained].added) - len(from_highest.added)
    if already_released < 0:  # The list is shorter from the contained release.
        return contained
    # A maintenance branch has backports and no new feature, and it lacks some of the highest release's work.
    has_no_new_feature = not any(each.feature or each.breaking for each in from_highest.added)
    is_behind = len(from_highest.missing) >= (already_released if from_highest.added else 1)
    is_maintenance_branch = already_released > 0 and has_no_new_feature and is_behind
    return contained if is_maintenance_branch else highest


def _release_at(context: VersionContext, ref: str | None) -> Release | None:
    """Return the release that `ref` names, or else the commit's latest release. A commit can have several."""
    history = context.history
    tag = history.tags.get((ref or "").removeprefix("refs/").removeprefix("tags/"))
    if tag and tag.commit == context.commit.sha:
        version = history.parse(tag.name, tag.commit)
        if isinstance(version, Version):
            return Release(tag, version)
    return history.by_commit.get(context.commit.sha)


def _previous_when_tagged(tag: Tag, context: VersionContext) -> Release | None:
    """Return the release that a tag followed when it was made, so that later tags do not change its notes."""
    history = context.history
    names = list(history.tags)
    later = set(names[names.index(tag.name) :])
    # A lightweight tag has only its commit's time. A lower release that it contains probably came first.
    is_lightweight = tag.object == tag.commit
    previous = history.previous_final(tag.name)
    while previous and previous.tag.name in later:
        if is_lightweight and context.commit.contains(previous.tag.commit):
            break
        previous = history.previous_final(previous.tag.name)
    return previous


def _links(source: Source) -> Links:
    url = source.repo if is_url(source.repo) else source.checkout.origin()
    try:
        location = locate(url)
    except ValueError:
        return Links()
    return links_to(location, location.forge)


def _as_json(change: Change, links: Links) -> dict[str, object]:
    return {
        "title": change.subject,
        "commit": change.commit,
        "number": int(change.number[1:]) if change.number else None,
        "author": change.author,
        "url": reference(change, links)[1],
        "breaking_note": change.breaking_note or None,
    }
