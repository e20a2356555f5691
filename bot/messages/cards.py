"""A request's card, from its first posting to its outcome."""

from collections.abc import Sequence

from bot.basics.text import count
from bot.config.project import Project
from bot.messages.changes import changes
from bot.messages.spelling import explanation
from bot.model.approval_policy import WORKSPACE
from bot.model.ci import CiVerdict, Progress
from bot.model.forge_addresses import Links
from bot.model.freeze import Freeze
from bot.model.release_spec import MAX_NOTE_LENGTH, ReleaseKind
from bot.model.request import Request, RequestWarning, State, WaitingFor
from bot.schemes.base.findings import CODES
from bot.slack.blocks import (
    Block,
    Message,
    actions,
    button,
    confirmed,
    context,
    facts,
    fit,
    link,
    literal,
    mention,
    message,
    moment,
    name,
    plain,
    prose,
    section,
)

WARNINGS_SHOWN = 4
MOST_MENTIONS = 20
ICONS = {
    State.PENDING: "🚀",
    State.APPROVED: "⏳",
    State.TAGGED: "✅",
    State.REJECTED: "🚫",
    State.CANCELLED: "↩️",
    State.EXPIRED: "⌛",
    State.SUPERSEDED: "🔁",
    State.FAILED: "❌",
    State.HELD: "🧊",
}
_TITLES = {
    State.PENDING: "release {}?",
    State.APPROVED: "{} is approved",
    State.TAGGED: "{} is tagged",
    State.REJECTED: "{} was rejected",
    State.CANCELLED: "{} was cancelled",
    State.EXPIRED: "the request for {} has expired",
    State.SUPERSEDED: "the request for {} is superseded",
    State.FAILED: "tagging {} failed",
    State.HELD: "{} is held by a freeze",
}
_CI_ICONS = {Progress.NONE: "🕓", Progress.RUNNING: "🕓", Progress.NEEDS_PERSON: "✋", Progress.PASSED: "🟢"}


def card(
    request: Request, links: Links, project: Project | None, freeze: Freeze | None, replaced_by: str | None = None
) -> Message:
    """`replaced_by` is the later release that has fixed a failed publish."""
    state, approvers = request.state, project.approvers if project else ()
    tag = name(request.tag, links.tag(request.tag) if state == State.TAGGED else None)
    mentions = (
        " ".join(map(mention, approvers_to_notify(request, project))) if project and state == State.PENDING else ""
    )
    fields = {
        "Commit": name(request.commit[:7], links.commit(request.commit)),
        "Branch": name(request.branch),
        "Requested by": mention(request.requester.id),
    }
    if request.asked.spec.run_url:
        fields["CI run"] = prose(request.asked.spec.run_url)
    if state.is_open:
        fields["Deadline"] = moment(request.expires_at)
    if request.approval.votes:
        fields["Approved by"] = ", ".join(mention(each.id) for each in request.approval.votes)
    shows_contents = state.is_open or state == State.TAGGED
    offered = buttons(request, freeze)
    icon, headline = _headline(request, tag, replaced_by)
    is_overridden = state == State.TAGGED and request.approval.overridden_freeze
    return message(
        f"{_headline(request, name(request.tag), replaced_by)[1]} {mentions}".strip(),
        section(f"{icon} *{headline}* {mentions}".strip(), _status(request)),
        section(f"⏪ Rolls back to {name(request.asked.spec.tag or '')}.") if request.asked.is_rollback else None,
        section("🧊 An approver overrode a freeze for this release.") if is_overridden else None,
        section(frozen(freeze)) if freeze and state.is_open else None,
        *(map(_warning, request.asked.shown_warnings[:WARNINGS_SHOWN]) if shows_contents else ()),
        section(ci_line(request.ci.checks, "CI: ")) if request.ci.checks else None,
        section(ci_line(request.ci.pipeline)) if request.ci.pipeline and state == State.TAGGED else None,
        section(explanation(request.asked.reason)) if _shows_reason(request) else None,
        section(f"💬 {literal(request.asked.spec.note)}") if request.asked.spec.note else None,
        *(changes(request.asked, request.commit, links) if shows_contents else ()),
        facts(fields),
        actions(*offered) if offered else None,
        context(f"Request {request.id}", _needs(request, approvers) if state == State.PENDING else None),
    )


def _shows_reason(request: Request) -> bool:
    """Return whether to explain the version. Advice to promote instead comes too late once it is tagged."""
    if request.state == State.TAGGED:
        return bool(request.asked.reason) and "`--promote" not in request.asked.reason
    return bool(request.asked.reason) and request.state == State.PENDING


def _headline(request: Request, tag: str, replaced_by: str | None) -> tuple[str, str]:
    """Return the icon and the headline. A tagged release gets a check mark only when its pipeline has passed."""
    headline, pipeline = title(request, request.state, tag), request.ci.pipeline
    if request.state == State.TAGGED and request.ci.pipeline_failed:
        if replaced_by:
            return "🔁", f"{request.project}: {tag} was replaced by {name(replaced_by)}"
        return "❌", f"{request.project}: {publish_failure(request, tag)}"
    if request.state == State.TAGGED and pipeline and pipeline.progress.is_waiting:
        return "🏷️", f"{headline}, and is waiting for its pipeline"
    if request.state == State.TAGGED and pipeline and pipeline.progress == Progress.PASSED:
        headline += ", and its pipeline passed"
    return ICONS[request.state], headline


def publish_failure(request: Request, tag: str) -> str:
    """Return what went wrong after the tag. A pipeline that is late or unreadable may still have published it."""
    progress = request.ci.pipeline.progress if request.ci.pipeline else Progress.FAILED
    is_unknown = progress in (Progress.NEVER_STARTED, Progress.OVERDUE, Progress.UNREADABLE)
    return f"Publishing {tag} {'is not confirmed' if is_unknown else 'failed'}"


def title(request: Request, state: State, tag: str) -> str:
    if request.asked.is_rollback and state == State.PENDING:
        return f"{request.project}: roll back to {name(request.asked.spec.tag or '')}, as the new version {tag}?"
    if request.asked.spec.kind != ReleaseKind.END_OF_LIFE:
        return f"{request.project}: {_TITLES[state].format(tag)}"
    wording = "tag {}?" if state == State.PENDING else _TITLES[state]
    return f"{request.project}: {wording.format(f'the end-of-life marker {tag}')}"


def frozen(freeze: Freeze) -> str:
    return f"🧊 Frozen until {moment(freeze.ends_at)} by {literal(freeze.owner.name)}: {literal(freeze.reason)}"


def ci_line(ci: CiVerdict, label: str = "") -> str:
    return f"{_CI_ICONS.get(ci.progress, '🔴')} {label}{ci_text(ci.text, ci.url)}"


def ci_text(text: str, url: str | None) -> str:
    """Return a CI verdict, followed by a link to the run if there is one."""
    page = link("Open", url)
    return prose(text) if page == "Open" else f"{prose(text)} {page}"


def approvers_to_notify(request: Request, project: Project) -> list[str]:
    if project.notify:
        return [project.notify]
    return [each for each in project.approvers if each not in (WORKSPACE, request.requester.id)][:MOST_MENTIONS]


def _warning(warning: RequestWarning) -> Block:
    headline = CODES[warning.code][1] if warning.code in CODES else "has a warning"
    said = (f"> {fit(explanation(text), 600)}" for text in (warning.message, warning.fix) if text)
    return section(f"⚠️ *It {headline}* (`{warning.code}`)", *said)


def who_approves(approvers: Sequence[str]) -> str:
    if WORKSPACE in approvers:
        return "any full member"
    more = f" and {len(approvers) - 10} more" if len(approvers) > 10 else ""
    return ", ".join(map(mention, approvers[:10])) + more or "nobody"


def votes_needed(request: Request) -> str:
    missing = max(1, request.approval.needed - len(request.approval.votes))
    return f"Needs {count(missing, 'more approval' if request.approval.votes else 'approval')}"


def _needs(request: Request, approvers: Sequence[str]) -> str:
    done = [*request.approval.voters, request.requester.id]
    return f"{votes_needed(request)} from {who_approves([each for each in approvers if each not in done] or approvers)}"


def _status(request: Request) -> str:
    """Return the sentences under the card's headline."""
    detail = prose(request.detail)
    match request.state:
        case State.APPROVED if request.waiting_for == WaitingFor.CHECKS:
            return "The tag will be created when the checks pass."
        case State.FAILED if request.ci.checks and request.ci.checks.progress == Progress.FAILED:
            return "CI did not pass. Re-run what failed, and then click Retry. The approvals still count."
        case State.APPROVED:
            return detail or "Pushing the tag…"
        case State.REJECTED | State.CANCELLED:
            why = f"\n> {literal(request.detail)}" if detail else ""
            return f"{request.state.capitalize()} by {mention(request.closed_by or '')}. Nothing was tagged.{why}"
        case State.EXPIRED:
            ending = "Its deadline passed." if request.restored else "Its deadline passed, and nothing was tagged."
            return f"{ending}\n> Its last status was: {detail}" if detail else ending
        case State.SUPERSEDED:
            return f"{detail} This request made no tag."
        case State.FAILED:
            return f"> {detail}\nWhen this is fixed, click Retry. The approvals still count."
        case State.HELD:
            return "It is approved, but is not tagged automatically when the freeze ends. Click below to tag it."
        case State.PENDING if detail:
            return f"⚠️ {detail}"
    return ""


def buttons(request: Request, freeze: Freeze | None = None) -> list[Block]:
    key, cancel = request.key, button("Cancel", "cancel", request.key)
    match request.state:
        case State.PENDING:
            return [_approve(request), button("Reject", "reject", key, "danger")]
        case State.APPROVED if request.waiting_for:
            return [cancel]
        case State.HELD if freeze:
            despite = button(
                "Release despite the freeze", "override", f"{key} {request.push.number} {freeze.key}", "danger"
            )
            return [confirmed(despite, f"Release {request.tag} in a freeze?", freeze.notice, "Release it"), cancel]
        case State.HELD:
            return [button("Release now", "retry", f"{key} {request.push.number}", "primary"), cancel]
        case State.FAILED:
            return [button("Retry", "retry", f"{key} {request.push.number}", "primary"), cancel]
        case State.EXPIRED:
            return [button("Request again", "again", key)]
        case State.SUPERSEDED if request.asked.spec.kind not in (ReleaseKind.PROMOTE, ReleaseKind.END_OF_LIFE):
            # Those two would ask for the same tag again.
            return [button("Request again", "again", key)]
    return []


def _approve(request: Request) -> Block:
    element = button("Approve", "approve", f"{request.key} {request.commit} {request.tag}", "primary")
    if not (to_confirm := request.asked.warnings_to_confirm):
        return element
    warnings = " ".join(f"It {CODES[each.code][1]} ({each.code}). {each.message}" for each in to_confirm).replace(
        "`", ""
    )
    return confirmed(element, f"Approve {request.tag} despite the warning?", warnings, "Approve anyway")


def reason_dialog(request_key: str, request: Request | None) -> Block:
    """Return the dialog that asks why. `request` is None while the rejection itself is still under way."""
    intro = "Your click is still being processed. The card will show the result. You can add a reason now."
    if request:
        subject = title(request, request.state, name(request.tag))
        intro = f"{subject}. Your reason is posted in its thread, and saved in the audit log."
    field = {"type": "plain_text_input", "action_id": "why", "multiline": True, "max_length": MAX_NOTE_LENGTH}
    return {
        "type": "modal",
        "callback_id": "reason",
        "private_metadata": request_key,
        "title": plain("Say why", 24),
        "submit": plain("Send", 24),
        "close": plain("Skip", 24),
        "blocks": [
            section(intro),
            {"type": "input", "block_id": "why", "optional": True, "label": plain("Reason", 24), "element": field},
        ],
    }
