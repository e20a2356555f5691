"""The report for auditors: one row for each tag. A fact that was not recorded is reported as unknown."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from bot.model.actor import Actor
from bot.model.audit import ProjectAction, RequestAction
from bot.model.ci import CiVerdict

# The entries of one sync are written together, well within this time.
_ONE_SYNC_SECONDS = 1

Answer = Literal["yes", "no", "unknown"]
Status = Literal["present", "moved", "deleted", "unknown"]


class StoredTag(NamedTuple):
    project: str
    name: str
    commit: str
    created: int


class TagEvent(NamedTuple):
    at: float
    project: str
    action: str
    tag: str
    commit: str
    request: int | None
    actor: str | None
    actor_name: str | None


class TaggedRequest(NamedTuple):
    requester: Actor
    approvers: list[Actor]  # only the votes that still counted at the push
    checks: CiVerdict | None
    pipeline: CiVerdict | None
    has_override: bool
    confirmed_warnings: list[str] | None  # None if they were not recorded
    is_restored: bool
    run_url: str | None


class ReleaseRecords(NamedTuple):
    tags: list[StoredTag]  # as the last sync found them
    events: list[TagEvent]  # oldest first
    requests: dict[int, TaggedRequest]  # by id


class ReleaseRow(NamedTuple):
    """One row of the report. The names of the fields are exported, so never change one."""

    project: str
    version: str
    commit: str
    time: str | None
    status: Status
    bypassed: Answer
    pushed_by: str | None = None
    request: int | None = None
    requester: str | None = None
    requester_id: str | None = None
    approvers: list[str] | None = None
    approver_ids: list[str] | None = None
    ci_result: str = "unknown"
    pipeline_result: str = "unknown"
    freeze_override: Answer = "unknown"
    freeze_override_by: str | None = None
    freeze_override_by_id: str | None = None
    confirmed_warnings: list[str] | None = None
    run_url: str | None = None


@dataclass
class _Release:
    """A tag on one commit, from when it appeared until it was moved or deleted."""

    project: str
    tag: str
    commit: str
    at: float | None
    was_seen_arriving: bool = False
    request: int | None = None
    pushed_by: str | None = None
    status: Status = "unknown"


def release_rows(records: ReleaseRecords, since: float | None = None, before: float | None = None) -> list[ReleaseRow]:
    """Return the rows, oldest first. A tag whose time is unknown is left out if either limit is given."""
    releases = _releases(records)
    if since is not None:
        releases = [each for each in releases if each.at is not None and each.at >= since]
    if before is not None:
        releases = [each for each in releases if each.at is not None and each.at < before]
    releases.sort(key=lambda each: (each.at or 0, each.project, each.tag))
    overrides = {each.request: each for each in records.events if each.action == RequestAction.FREEZE_OVERRIDDEN}
    return [_row(each, records.requests, overrides.get(each.request)) for each in releases]


def _releases(records: ReleaseRecords) -> list[_Release]:
    """Replay the audit log, and add the tags that it does not mention because they are older than the log."""
    releases: list[_Release] = []
    live: dict[tuple[str, str], _Release] = {}
    after_restore = _found_after_restore(records.events)
    for event in records.events:
        if event.action in (RequestAction.FREEZE_OVERRIDDEN, ProjectAction.RESTORED):
            continue
        release = live.pop((event.project, event.tag), None)
        if release and release.commit != event.commit:
            release.status, release = "moved", None
        is_deletion = event.action == ProjectAction.TAG_DELETED
        if release is None:
            at = None if is_deletion else event.at
            was_seen_arriving = not is_deletion and event not in after_restore
            release = _Release(event.project, event.tag, event.commit, at, was_seen_arriving)
            releases.append(release)
        if is_deletion:
            release.status = "deleted"
        else:  # One of the bot's tags has two events: `tagged` and `tag-added`.
            release.request = release.request or event.request
            release.pushed_by = release.pushed_by or event.actor_name
            live[event.project, event.tag] = release

    for tag in records.tags:
        release = live.get((tag.project, tag.name))
        if release and release.commit == tag.commit:
            release.status = "present"
        else:
            releases.append(_Release(tag.project, tag.name, tag.commit, tag.created or None, status="present"))
    return releases


def _found_after_restore(events: list[TagEvent]) -> set[TagEvent]:
    """Return the first additions that follow each restore. Requests that the backup lacks may have made those tags."""
    found = set()
    first_found_at: dict[str, float | None] = {}  # by restored project
    for event in events:
        if event.action == ProjectAction.RESTORED:
            first_found_at[event.project] = None
        elif event.action == ProjectAction.TAG_ADDED and event.project in first_found_at:
            start = first_found_at[event.project] = first_found_at[event.project] or event.at
            if event.at - start < _ONE_SYNC_SECONDS:
                found.add(event)
    return found


def _row(release: _Release, requests: dict[int, TaggedRequest], override: TagEvent | None) -> ReleaseRow:
    row = ReleaseRow(
        project=release.project,
        version=release.tag,
        commit=release.commit,
        time=_iso_time(release.at),
        status=release.status,
        bypassed="no" if release.request else "yes" if release.was_seen_arriving else "unknown",
        pushed_by=release.pushed_by,
        request=release.request,
    )
    request = requests.get(release.request) if release.request else None
    if request is None:
        return row
    override = override if request.has_override else None  # An override ends if the request needs approval again.
    return row._replace(
        requester=request.requester.name,
        requester_id=request.requester.id,
        approvers=[each.name for each in request.approvers],
        approver_ids=[each.id for each in request.approvers],
        ci_result=_result(request.checks),
        pipeline_result=_result(request.pipeline),
        # A request from a backup may have overridden a freeze after the backup was made.
        freeze_override="yes" if request.has_override else "unknown" if request.is_restored else "no",
        freeze_override_by=override.actor_name if override else None,
        freeze_override_by_id=override.actor if override else None,
        confirmed_warnings=request.confirmed_warnings,
        run_url=request.run_url,
    )


def _result(verdict: CiVerdict | None) -> str:
    return verdict.progress if verdict and verdict.progress in ("passed", "failed") else "unknown"


def _iso_time(at: float | None) -> str | None:
    try:
        return None if at is None else datetime.fromtimestamp(at, UTC).isoformat(timespec="seconds")
    except (ValueError, OverflowError, OSError):  # git accepts dates that no calendar has
        return None
