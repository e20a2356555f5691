"""Putting tags in the order in which they were made, or in which they sort."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from bot.basics.text import code
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Key, Tag, Version
from bot.schemes.registry import new_history

_FLOATING = re.compile(r"[0-9]+(\.[0-9]+)?")
# Each tied tag costs a walk of the commit graph.
_MAX_TIES_RESOLVED = 200


def aliases(settings: VersionSettings, tags: Iterable[Tag]) -> dict[str, str]:
    """Map each floating tag, such as `v1`, to the release on the same commit that it stands for."""
    tags = list(tags)
    short = [tag for tag in tags if tag.name.count(".") <= (settings.prefix or "").count(".") + 1 and tag.commit]
    floating = [tag for tag in short if _FLOATING.fullmatch(settings.version_text(tag.name) or "")]
    tags_by_commit: dict[str, list[Tag]] = {tag.commit: [] for tag in floating}
    for tag in tags if floating else ():
        if tag.commit in tags_by_commit:
            tags_by_commit[tag.commit].append(tag)
    return {
        tag.name: other.name
        for tag in floating
        for other in tags_by_commit[tag.commit]
        if _stands_for(settings, tag.name, other.name)
    }


def floating_tag_advice(name: str, context: VersionContext) -> list[str]:
    """Return advice to move the tag if it could be a floating tag, as a list of at most one sentence."""
    history = context.history
    if not _FLOATING.fullmatch(history.settings.version_text(name) or "") or not isinstance(
        history.parse(name), Finding
    ):
        return []
    valid = (
        tag.name
        for tag, version in history.descending()
        if not (version.prerelease or version.validation_error) and (version.begins or context.today) <= context.today
    )
    release = next((each for each in valid if _stands_for(history.settings, name, each)), None)
    return [f"If it is a floating tag, move it to {code(release)}."] if release else []


def _stands_for(settings: VersionSettings, floating: str, release: str) -> bool:
    start = re.escape(settings.version_text(floating) or "")
    return re.match(rf"{start}\.[0-9]", settings.version_text(release) or "") is not None


def in_version_order(history: History, tags: Sequence[Tag]) -> list[Tag]:
    """Lowest first as `history` reads them, with names that are no version at the end."""
    return _by_version(new_history(history.settings, like=history.newest_tags() or tags), tags)


def _by_version(empty_history: History, tags: Iterable[Tag]) -> list[Tag]:
    def key(tag: Tag) -> tuple[bool, Key, int, str]:
        version = empty_history.parse(tag.name, tag.commit)
        unreadable = isinstance(version, Finding)
        return unreadable, () if isinstance(version, Finding) else version.key, tag.created, tag.name

    return sorted(tags, key=key)


def in_creation_order(settings: VersionSettings, tags: Iterable[Tag]) -> list[Tag]:
    """The project's own tags without their aliases, oldest first, with ties in version order."""
    by_time: dict[int, list[Tag]] = {}
    own = [tag for tag in tags if settings.owns(tag.name)]
    if floating := aliases(settings, own):
        own = [tag for tag in own if tag.name not in floating]
    empty_history = new_history(settings, like=sorted(own, key=lambda tag: tag.created))
    if not all(tag.created for tag in own):
        own = _by_version(empty_history, own)
    time, promoted = 0, _promotions(empty_history, own)
    for tag in own:
        # A tag with no time of its own follows the version below it.
        time = promoted.get(tag.name) or tag.created or time
        by_time.setdefault(time, []).append(tag)
    groups = (by_time[time] for time in sorted(by_time))
    return [tag for tied in groups for tag in (_by_version(empty_history, tied) if len(tied) > 1 else tied)]


def ancestors_first(ordered: list[Tag], commit_at: Callable[[str], Commit]) -> list[Tag]:
    """Reorder tags with equal times so that ancestors come first.

    A script or a rebase makes several commits in a second, and a lightweight tag has only its commit's time.
    """
    result = ordered[:-_MAX_TIES_RESOLVED]
    for _, group in groupby(ordered[-_MAX_TIES_RESOLVED:], key=lambda tag: tag.created):
        waiting = list(group)
        commits = {tag.commit for tag in waiting}
        if len(commits) > 1 and any(tag.object == tag.commit for tag in waiting):
            below = {each: set(filter(commit_at(each).contains, commits - {each})) for each in commits}
            while any(below[tag.commit] & commits for tag in waiting):
                first = min(waiting, key=lambda tag: bool(below[tag.commit] & commits))
                result.append(waiting.pop(waiting.index(first)))
                commits = {tag.commit for tag in waiting}
        result += waiting
    return result


def _promotions(empty_history: History, tags: list[Tag]) -> dict[str, int]:
    """Give each lightweight tag that promotes an annotated pre-release the time of that pre-release.

    Its commit's time would sort it too early.
    """
    annotated = {tag.commit for tag in tags if tag.object != tag.commit}
    shared = annotated & {tag.commit for tag in tags if tag.object == tag.commit}
    candidate_times, times = dict[str, int](), dict[str, int]()
    for tag in _by_version(empty_history, (tag for tag in tags if tag.commit in shared)):
        if tag.object == tag.commit:
            times[tag.name] = candidate_times.get(tag.commit, 0)
        elif isinstance(version := empty_history.parse(tag.name), Version) and version.prerelease:
            candidate_times[tag.commit] = tag.created
    return times
