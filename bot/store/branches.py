"""Branch heads and the versions already warned about, for projects with a `version_file`."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select

from bot.store.tables import branches, version_warnings


class WarnedVersion(NamedTuple):
    """A version on a branch that the bot has already warned about."""

    branch: str
    version: str


class StoredBranches(NamedTuple):
    """What the last sync stored about a project's branches."""

    heads: dict[str, str]  # Commits by branch name.
    warned: set[WarnedVersion]


def load(connection: Connection, project: str) -> StoredBranches:
    heads = connection.execute(select(branches.c.name, branches.c.commit).where(branches.c.project == project))
    warned = connection.execute(select(version_warnings).where(version_warnings.c.project == project))
    return StoredBranches(
        {row.name: row.commit for row in heads}, {WarnedVersion(row.branch, row.version) for row in warned}
    )


def save(
    connection: Connection, project: str, heads: Mapping[str, str | None], warned: Collection[WarnedVersion]
) -> None:
    """Store changed heads and new warnings. `heads` has only the changed branches, with None for a deleted one."""
    if heads:
        one = (branches.c.project == project) & (branches.c.name == bindparam("named"))
        connection.execute(delete(branches).where(one), [{"named": name} for name in heads])
    if live := [{"project": project, "name": name, "commit": commit} for name, commit in heads.items() if commit]:
        connection.execute(insert(branches), live)
    if warned:
        rows = [{"project": project, "branch": branch, "version": version} for branch, version in warned]
        connection.execute(insert(version_warnings), rows)
