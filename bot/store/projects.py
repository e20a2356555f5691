"""Each project's stored tag history."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from bot.config.project import Project
from bot.schemes.base.findings import problems
from bot.schemes.base.values import Tag
from bot.store.database import upsert
from bot.store.repositories import Repository
from bot.store.tables import deleted_tags, projects, repositories, tags
from bot.versioning.review import Verdict


class SyncState(NamedTuple):
    """A project's row, as its last sync stored it."""

    name: str
    fingerprint: str  # Identifies the version settings that the history was built with.
    revision: int  # Goes up by one with each sync that stores something.
    rebuilt: int  # The last revision that did more than add tags. An older cache must be read again in full.
    branch: str  # The release branch.
    head: str
    facts: dict[str, Any]  # Git results for `head`, as `RecordedCommit` collects them.
    saved_at: float


class ConcurrentWrite(Exception):
    """Another replica has written the project since it was read, so this write must be rolled back."""


# Tags are inserted in batches, to limit the memory that a first sync takes.
_INSERT_BATCH_SIZE = 5000
_STATE = (
    select(repositories, projects)
    .select_from(repositories.outerjoin(projects, projects.c.name == bindparam("project")))
    .where(repositories.c.key == bindparam("repository"))
)
_ONE_TAG = (tags.c.project == bindparam("of")) & (tags.c.name == bindparam("named"))


def state(connection: Connection, name: str, repository_key: str) -> tuple[Repository, SyncState | None]:
    """Return the rows of the repository and the project. The second is None before the first sync."""
    row = connection.execute(_STATE, {"project": name, "repository": repository_key}).one()
    split = len(Repository._fields)
    return Repository(*row[:split]), SyncState(*row[split:]) if row[split] is not None else None


def fingerprints(connection: Connection) -> dict[str, str]:
    """Return the fingerprint of each stored project's version settings, by project name."""
    return {row.name: row.fingerprint for row in connection.execute(select(projects.c.name, projects.c.fingerprint))}


def tags_between(connection: Connection, name: str, after: int, up_to: int) -> list[Tag]:
    """Return the tags that were added after revision `after`, up to and including `up_to`, in the order checked."""
    query = (
        select(tags.c.name, tags.c.commit, tags.c.created, tags.c.object)
        .where(tags.c.project == name, tags.c.revision > after, tags.c.revision <= up_to)
        .order_by(tags.c.revision, tags.c.position)
    )
    return [Tag(*row) for row in connection.execute(query)]


def deleted(connection: Connection, name: str) -> list[Tag]:
    """Return the project's tags that were deleted from the remote."""
    query = select(deleted_tags.c.name, deleted_tags.c.commit).where(deleted_tags.c.project == name)
    return [Tag(*row) for row in connection.execute(query.order_by(deleted_tags.c.name))]


def count_synced(connection: Connection, wanted: Sequence[Project]) -> int:
    """Return how many of these projects have a history for their current settings, or a failing repository."""
    of_these = projects.c.name.in_([each.name for each in wanted])
    stored = set(map(tuple, connection.execute(select(projects.c.name, projects.c.fingerprint).where(of_these))))
    failing = set(connection.scalars(select(repositories.c.key).where(repositories.c.failures > 0)))
    return sum((each.name, each.fingerprint) in stored or each.repository_key in failing for each in wanted)


def save_sync_state(connection: Connection, summary: SyncState) -> None:
    """Write the next revision, or raise ConcurrentWrite if another replica already has.

    This stops a replica that lost its lock during a sync from storing a stale result.
    """
    values = summary._asdict()
    if summary.revision == 1:
        result = connection.execute(upsert(connection, projects).on_conflict_do_nothing(), values)
    else:
        unchanged = (projects.c.name == summary.name) & (projects.c.revision == summary.revision - 1)
        result = connection.execute(update(projects).where(unchanged), values)
    if result.rowcount != 1:
        raise ConcurrentWrite


def delete_all_tags(connection: Connection, name: str) -> None:
    """Delete the project's stored tags before a rebuild. The record of deleted tags is kept."""
    connection.execute(delete(tags).where(tags.c.project == name))


def save_tags(
    connection: Connection, summary: SyncState, verdicts: Sequence[Verdict], replaced: Collection[Tag]
) -> None:
    """Store the added, moved, deleted and aliased tags of one sync."""
    name = summary.name
    added, gone = ([each for each in verdicts if each.change == change] for change in ("added", "deleted"))
    if gone:
        connection.execute(delete(tags).where(_ONE_TAG), [{"of": name, "named": each.tag.name} for each in gone])
        rows = [{"project": name, "name": each.tag.name, "commit": each.tag.commit} for each in gone]
        connection.execute(upsert(connection, deleted_tags).on_conflict_do_nothing(), rows)
    if aliased := [{"of": name, "named": each.tag.name} for each in verdicts if each.change == "aliased"]:
        connection.execute(delete(tags).where(_ONE_TAG), aliased)
    moved = {each.tag.name: {"findings": each.findings} for each in verdicts if each.change == "moved"}
    for tag in replaced:
        connection.execute(
            update(tags).where(_ONE_TAG),
            {"of": name, "named": tag.name, **tag._asdict(), **moved.get(tag.name, {})},
        )
    shared = {"project": name, "revision": summary.revision}
    for start in range(0, len(added), _INSERT_BATCH_SIZE):
        connection.execute(
            insert(tags),
            [
                {**tag._asdict(), **shared, "position": position, "findings": problems(findings) or None}
                for position, (_, tag, findings) in enumerate(added[start : start + _INSERT_BATCH_SIZE], start)
            ],
        )
