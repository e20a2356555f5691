"""The JSON forms of the API's answers."""

from datetime import UTC, datetime
from typing import Any

from bot.basics.text import count
from bot.model.ci import CiVerdict
from bot.model.freeze import Freeze
from bot.model.request import Request, State
from bot.schemes.base.findings import Finding

Document = dict[str, Any]


def timestamp(time: float) -> str:
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m-%dT%H:%M:%SZ}"


def finding_document(finding: Finding) -> Document:
    return {"code": finding.code, "severity": finding.severity, "message": finding.message, "fix": finding.fix}


def pipeline_document(pipeline: CiVerdict) -> Document:
    return {"state": pipeline.progress.value, "text": pipeline.text, "url": pipeline.url}


def freeze_document(freeze: Freeze, booking: int | None, now: float) -> Document:
    return {
        "active": freeze.starts_at <= now,
        "starts_at": timestamp(freeze.starts_at),
        "ends_at": timestamp(freeze.ends_at),
        "reason": freeze.reason,
        "by": freeze.owner.name,
        "booking": booking,
    }


def request_document(request: Request) -> Document:
    return {
        "id": request.id,
        "project": request.project,
        "tag": request.tag,
        "commit": request.commit,
        "branch": request.branch,
        "state": request.state.value,
        "open": request.state.is_open,
        "summary": " ".join(filter(None, [_state_sentence(request), request.detail])),
        "requested_by": request.requester.name,
        "approved_by": [each.name for each in request.approval.votes],
        "approvals_needed": request.approval.needed,
        "expires_at": timestamp(request.expires_at),
        "run_url": request.asked.spec.run_url,
        "warnings": [each._asdict() for each in request.asked.shown_warnings],
        "pipeline": pipeline_document(request.ci.pipeline) if request.ci.pipeline else None,
    }


def _state_sentence(request: Request) -> str:
    match request.state:
        case State.PENDING:
            missing = max(1, request.approval.needed - len(request.approval.votes))
            return f"Waiting for {count(missing, 'approval')} in Slack."
        case State.APPROVED | State.TAGGED:
            return f"It is {request.state}."
        case State.HELD:
            return "A freeze holds it, until someone clicks on its card."
        case State.FAILED:
            return "It is not tagged. When the cause is fixed, someone can click Retry on its card."
        case State.EXPIRED:
            return "It has expired. To ask again, start a new CI run."
    return f"It was {request.state}."
