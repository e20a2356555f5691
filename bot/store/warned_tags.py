"""The findings on a project's tags: which are open, where they were posted, and how they were resolved."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select, update

from bot.config.project import Project
from bot.model.actor import Actor
from bot.model.audit import ProjectAction
from bot.schemes.base.findings import Finding
from bot.store import audit_log, outbox
from bot.store.database import upsert
from bot.store.outbox import Entry
from bot.store.payloads import OffersEnded, Settled, TagNotice
from bot.store.tables import tags, warned_tags

_KEY = ["project", "name", "commit"]
_SAME_TAG = (
    (warned_tags.c.project == tags.c.project)
    & (warned_tags.c.name == tags.c.name)
    & (warned_tags.c.commit == tags.c.commit)
)


class Flagged(NamedTuple):
    """A tag that has findings."""

    name: str
    commit: str
    findings: list[Finding]
    settled: str | None = None
    has_thread: bool = False


class Tally(NamedTuple):
    open: list[Finding]  # newest first
    settled: int


class Thread(NamedTuple):
    channel: str
    message_ts: str
    notice: TagNotice


def flagged(connection: Connection, project: str) -> list[Flagged]:
    """Return the existing tags that have findings, newest first."""
    query = (
        select(tags.c.name, tags.c.commit, tags.c.findings, warned_tags.c.settled, warned_tags.c.message_ts)
        .select_from(tags.outerjoin(warned_tags, _SAME_TAG))
        .where(tags.c.project == project, tags.c.findings.is_not(None))
        .order_by(tags.c.revision.desc(), tags.c.position.desc())
    )
    return [Flagged(name, commit, found, how, bool(ts)) for name, commit, found, how, ts in connection.execute(query)]


def tally(connection: Connection, project: Project) -> Tally:
    without_suppressed = project.versioning.without_suppressed
    existing = flagged(connection, project.name)
    gone = select(func.count()).where(warned_tags.c.project == project.name, warned_tags.c.settled == "deleted")
    settled = sum(len(without_suppressed(each.findings)) for each in existing if each.settled) + (
        connection.scalar(gone) or 0
    )
    return Tally(without_suppressed(found for each in existing if not each.settled for found in each.findings), settled)


def reopen(connection: Connection, project: str, notices: Sequence[TagNotice]) -> None:
    """Mark the findings of these notices as open, also if an earlier warning about the tag was resolved."""
    if notices:
        statement = upsert(connection, warned_tags)
        fresh = {"notice": statement.excluded.notice, "channel": None, "message_ts": None, "settled": None}
        rows = [{"project": project, "name": each.tag, "commit": each.commit, "notice": each} for each in notices]
        connection.execute(statement.on_conflict_do_update(index_elements=_KEY, set_=fresh), rows)


def save_message_location(
    connection: Connection, project: str, notice: TagNotice, channel: str, message_ts: str
) -> None:
    posted = update(warned_tags).where(_one(project, notice.tag, notice.commit))
    connection.execute(posted.values(channel=channel, message_ts=message_ts, notice=notice))


def thread(connection: Connection, project: str, name: str, commit: str) -> Thread | None:
    query = select(warned_tags.c.channel, warned_tags.c.message_ts, warned_tags.c.notice)
    row = connection.execute(query.where(_one(project, name, commit), warned_tags.c.message_ts.is_not(None))).first()
    return Thread(*row) if row else None


def resolve(connection: Connection, project: Project, settled: Settled, actor: Actor | None = None) -> bool:
    """Resolve a tag's findings, and return whether they were open. Only a posted warning gets a reply."""
    row = {"project": project.name, "name": settled.tag, "commit": settled.commit, "settled": settled.how}
    still_open = warned_tags.c.settled.is_(None)
    statement = upsert(connection, warned_tags).values(row)
    statement = statement.on_conflict_do_update(index_elements=_KEY, set_={"settled": settled.how}, where=still_open)
    changed = connection.execute(statement.returning(warned_tags.c.notice)).first()
    if changed is None:
        return False
    if changed.notice or actor:
        detail = settled.why if actor else f"replaced by {settled.by}" if settled.how == "replaced" else settled.how
        action = ProjectAction.FINDINGS_ACCEPTED if actor else ProjectAction.FINDINGS_RESOLVED
        entry = audit_log.Entry(project.name, action, settled.tag, settled.commit, detail=detail)
        audit_log.add(connection, [entry.by(actor)])
        outbox.add(connection, [Entry(project.channel, project.name, settled)])
    if changed.notice and changed.notice.offers and settled.how == "replaced":
        outbox.add(connection, [Entry(project.channel, project.name, OffersEnded(settled.tag, settled.commit))])
    return True


def _one(project: str, name: str, commit: str) -> ColumnElement[bool]:
    return (warned_tags.c.project == project) & (warned_tags.c.name == name) & (warned_tags.c.commit == commit)
