"""Reading what is stored about each tag, for `scalver log --releases`. Every released schema can be read as it is."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, func, inspect, select, true

from bot.model.audit import ProjectAction, RequestAction
from bot.model.release_report import ReleaseRecords, StoredTag, TagEvent, TaggedRequest
from bot.model.release_spec import ReleaseSpec
from bot.model.request import ReleaseDetails, State
from bot.store.tables import events, requests, tags

_ACTIONS = (
    RequestAction.TAGGED,
    RequestAction.FREEZE_OVERRIDDEN,
    ProjectAction.TAG_ADDED,
    ProjectAction.TAG_MOVED,
    ProjectAction.TAG_DELETED,
    ProjectAction.RESTORED,
)
_REQUEST_COLUMNS = (
    *("id", "requester", "approvals", "override", "restored"),
    *("spec", "command", "warnings", "files_changed", "checks", "ci", "ci_since"),
)


def read(connection: Connection, project: str | None) -> ReleaseRecords:
    """Return the records of one project, or of all.

    The order of the queries matters while the bot runs: each tag has its events, and each event has its request.
    """
    tag_query = select(tags.c.project, tags.c.name, tags.c.commit, tags.c.created).where(_belongs_to(tags, project))
    stored_tags = [StoredTag(*row) for row in connection.execute(tag_query)]

    event_query = select(*(events.c[name] for name in TagEvent._fields)).order_by(events.c.id)
    event_query = event_query.where(events.c.action.in_(_ACTIONS), _belongs_to(events, project))
    tag_events = [TagEvent(*row) for row in connection.execute(event_query)]

    existing = {column["name"] for column in inspect(connection).get_columns(requests.name)}
    request_query = select(*(requests.c[name] for name in _REQUEST_COLUMNS if name in existing))
    request_query = request_query.where(requests.c.state == State.TAGGED, _belongs_to(requests, project))
    tagged = {row.id: _tagged_request(row._asdict()) for row in connection.execute(request_query)}
    return ReleaseRecords(stored_tags, tag_events, tagged)


def _belongs_to(table: Table, project: str | None) -> ColumnElement[bool]:
    return func.lower(table.c.project) == project.lower() if project else true()


def _tagged_request(row: Mapping[str, Any]) -> TaggedRequest:
    asked = ReleaseDetails(spec=row.get("spec", ReleaseSpec()), warnings=row.get("warnings", []))
    # Format 0001 stored no warnings. Its requests have a `command`, and no count of changed files.
    may_lack_warnings = bool(row["command"]) and row.get("files_changed") is None and not asked.warnings
    return TaggedRequest(
        requester=row["requester"],
        approvers=row["approvals"],
        checks=row.get("checks"),
        pipeline=row["ci"] if row.get("ci_since") else None,
        has_override=bool(row.get("override")),
        confirmed_warnings=None if may_lack_warnings else [each.code for each in asked.warnings_to_confirm],
        is_restored=bool(row.get("restored")),
        run_url=asked.spec.run_url or None,
    )
