"""Converting between a request and its row in the `requests` table."""

from typing import Any

from sqlalchemy import Row

from bot.model.request import Approval, CardLocation, CiStatus, PushAttempt, ReleaseDetails, Request, State, WaitingFor


def to_columns(request: Request) -> dict[str, Any]:
    """Return the value of each column except `id`, and except those that only earlier releases have filled."""
    asked, approval, push, ci = request.asked, request.approval, request.push, request.ci
    return {
        "key": request.key,
        "project": request.project,
        "repository": request.repository,
        "tag": request.tag,
        "commit": request.commit,
        "branch": request.branch,
        "requester": request.requester,
        "created_at": request.created_at,
        "expires_at": request.expires_at,
        "state": request.state,
        "waiting_for": request.waiting_for,
        "detail": request.detail,
        "closed_by": request.closed_by,
        "restored": request.restored,
        "spec": asked.spec,
        "reason": asked.reason,
        "previous": asked.previous,
        "changes": asked.changes,
        "change_count": asked.change_count,
        "files_changed": asked.files_changed,
        "warnings": asked.warnings,
        "needed": approval.needed,
        "approvals": approval.votes,
        "approvers": approval.notified_approvers,
        "roll_call": approval.eligibility,
        "remind_at": approval.remind_at,
        "override": approval.overridden_freeze,
        "attempt": push.number,
        "tag_object": push.tag_object,
        "tag_ids": push.tag_ids,
        "checks": ci.checks,
        "ci": ci.pipeline,
        "pipeline_failed": ci.pipeline_failed,
        "ci_since": ci.tagged_at,
        "ci_due_at": ci.poll_at,
        "waiting_runs": ci.waiting_runs,
        "channel": request.card.channel,
        "message_ts": request.card.ts,
    }


def from_row(row: Row[*tuple[Any, ...]]) -> Request:
    return Request(
        id=row.id,
        key=row.key,
        project=row.project,
        repository=row.repository,
        tag=row.tag,
        commit=row.commit,
        branch=row.branch,
        requester=row.requester,
        created_at=row.created_at,
        expires_at=row.expires_at,
        state=State(row.state),
        waiting_for=WaitingFor(row.waiting_for) if row.waiting_for else None,
        detail=row.detail,
        closed_by=row.closed_by,
        restored=row.restored,
        asked=ReleaseDetails(
            spec=row.spec,
            reason=row.reason,
            previous=row.previous,
            changes=row.changes,
            change_count=row.change_count,
            files_changed=row.files_changed,
            warnings=row.warnings,
        ),
        approval=Approval(
            needed=row.needed,
            votes=row.approvals,
            notified_approvers=row.approvers,
            eligibility=row.roll_call,
            remind_at=row.remind_at,
            overridden_freeze=row.override,
        ),
        push=PushAttempt(number=row.attempt, tag_object=row.tag_object, tag_ids=row.tag_ids),
        ci=CiStatus(
            checks=row.checks,
            pipeline=row.ci if row.ci_since else None,  # format 0005 also kept a pending request's checks there
            pipeline_failed=row.pipeline_failed,
            tagged_at=row.ci_since,
            poll_at=row.ci_due_at,
            waiting_runs=row.waiting_runs,
        ),
        card=CardLocation(row.channel, row.message_ts),
    )
