"""The private answers to commands."""

import time
from collections.abc import Sequence
from itertools import islice

from bot.basics.text import count
from bot.config.project import Project
from bot.history.stored_answers import ProjectView, Target
from bot.messages import cards, notices
from bot.messages.changes import changes
from bot.messages.links import links
from bot.messages.spelling import explanation
from bot.model.freeze import Freeze
from bot.model.request import ReleaseDetails, Request, State
from bot.model.transitions.outcome import Refusal
from bot.releases.decisions import Decision, NotAnApprover
from bot.releases.drafting import Draft
from bot.schemes.base.findings import Finding, first_error, problems
from bot.slack.blocks import (
    Block,
    Message,
    actions,
    context,
    link,
    listing,
    listings,
    literal,
    mention,
    message,
    moment,
    name,
    prose,
    section,
    sentence,
)
from bot.slack.client import NOT_INVITED
from bot.store.outbox import Failure
from bot.versioning.name_checks import Proposal

RELEASES_SHOWN = 15
CHANGES_IN_NOTES = 40
CHANGED = "The answer has changed. "


def proposal(
    view: ProjectView,
    answer: Proposal,
    target: Target,
    offers: Sequence[Block],
    *,
    freeze: Freeze | None = None,
    changed: bool = False,
) -> Message:
    project, lead = view.project.name, CHANGED if changed else ""
    if answer.tag is None:
        refusal = answer.findings[0]
        headline = f"{lead}{project}: there is no valid version for this"
        body = section(f"🛑 *{headline}*", explanation(refusal.message), refusal.fix and explanation(refusal.fix))
        return message(headline, body, _footer(view, target, f"`{refusal.code}`"))
    headline = f"{lead}{project}: next is {name(answer.tag)}"
    remarks = map(notices.remark, answer.findings)
    return message(
        headline,
        section(f"*{headline}*", explanation(answer.reason), *remarks),
        section(cards.frozen(freeze)) if freeze else None,
        actions(*offers) if offers else None,
        _footer(view, target),
    )


def notes(draft: Draft, request: Request) -> Message:
    view, headline = draft.view, f"{request.project}: what {name(request.tag)} would release"
    return message(
        headline,
        section(f"📝 *{headline}*", *map(notices.remark, problems(draft.proposal.findings))),
        *changes(request.asked, request.commit, links(view.project, view.repository), CHANGES_IN_NOTES),
        _footer(view, draft.target, "Nothing was requested"),
    )


def past_notes(view: ProjectView, tag: str, released: ReleaseDetails) -> Message:
    headline, pages = f"{view.project.name}: what {name(tag)} has released", links(view.project, view.repository)
    listed = changes(released, view.history.tags[tag].commit, pages, CHANGES_IN_NOTES)
    return message(headline, section(f"📝 *{headline}*"), *listed, _footer(view))


def hotfix_choices(project: Project, choices: Sequence[tuple[Request, Sequence[Block]]], not_compared: int) -> Message:
    """Offer each branch's request with its buttons."""
    if not project.release_branches:
        setting = '`release_branches = ["release/*"]`'
        return sentence(
            f"{project.name} has no maintenance branches. To allow them, set {setting} in `scalver.toml`, and reload "
            "the bot. If the fix is on the main branch, use `/scalver release`."
        )
    older = not_compared and f"Older branches were not compared ({not_compared:,}). Name one: `/scalver hotfix BRANCH`"
    if not choices:
        patterns = ", ".join(map(name, project.release_branches))
        advice = older or "Push the fix to one of them first"
        return sentence(f"{project.name}: no maintenance branch ({patterns}) has unreleased changes. {advice}.")
    headline, blocks = f"{project.name}: which branch has the hotfix?", []
    for request, buttons in choices:
        asked = request.asked
        unreleased = count(asked.change_count, "unreleased change")
        summary = f"{name(request.branch)} has {unreleased}, and would be {name(request.tag)}."
        warnings = (f"⚠️ {explanation(each.message)}" for each in asked.warnings_to_confirm)
        blocks += [
            section(summary, *(f"• {literal(each.subject)}" for each in asked.changes[:3]), *warnings),
            actions(*buttons),
        ]
    return message(headline, section(f"*{headline}*"), *blocks, context(older) if older else None)


def needs_confirmation(
    view: ProjectView, request: Request, findings: list[Finding], offers: Sequence[Block]
) -> Message:
    subject, warnings = (
        f"{request.project}: {name(request.tag)}",
        [each for each in findings if each.code in {warning.code for warning in request.asked.warnings_to_confirm}],
    )
    return message(
        f"{subject} {warnings[0].headline}, so it is not requested yet",
        *(notices.verdict(subject, each) for each in warnings),
        section("Nothing is requested yet. To request it despite the warning, click below or add the word `anyway`."),
        actions(*offers),
        _footer(view, Target(request.commit, request.branch), *(f"`{each.code}`" for each in warnings)),
    )


def verdict(
    view: ProjectView,
    tag: str,
    findings: list[Finding],
    target: Target | None,
    offers: Sequence[Block] = (),
    *,
    changed: bool = False,
) -> Message:
    subject = f"{CHANGED if changed else ''}{view.project.name}: {name(tag)}"
    error = first_error(findings)
    remarks = [notices.remark(each) for each in findings if each is not error]
    return message(
        f"{subject} {error.headline if error else 'passes'}",
        notices.verdict(subject, error) if error else section(f"✅ *{subject} passes*"),
        section(*remarks) if remarks else None,
        actions(*offers) if offers else None,
        _footer(view, target, *(f"`{each.code}`" for each in findings)),
    )


def history(view: ProjectView, made: Sequence[Request], failed: Sequence[Request]) -> Message:
    """`made` are the requests behind the latest tags, and `failed` are those whose failed publish is not fixed."""
    by_tag, failed_keys = {(each.tag, each.commit): each for each in made}, {each.key for each in failed}
    project, pages = view.project.name, links(view.project, view.repository)
    lines = []
    for tag, version in islice(view.history.descending(), RELEASES_SHOWN):
        kind = "pre-release" if version.prerelease else {"eol": "end of life", "legacy": "legacy"}.get(version.kind)
        request = by_tag.get((tag.name, tag.commit))
        parts = (
            name(tag.name, pages.tag(tag.name)),
            tag.created and moment(tag.created, "{date_short}"),
            f"rollback to {name(request.asked.spec.tag or '')}" if request and request.asked.is_rollback else kind,
            request and _released_by(request),
            request and request.key in failed_keys and f"❌ {cards.publish_failure(request, 'it')}",
        )
        lines.append(" · ".join(str(part) for part in parts if part))
    headline = f"{project}: {count(len(view.history.tags), 'tag')}"
    body = listings(lines, len(view.history.tags)) if lines else [section("`/scalver next` shows the first version.")]
    return message(headline, section(f"*{headline}*"), *body, _footer(view))


def _released_by(request: Request) -> str:
    approvers = ", ".join(literal(each.name) for each in request.approval.votes)
    return f"requested by {literal(request.requester.name)}" + (f", approved by {approvers}" if approvers else "")


def audit(view: ProjectView, findings: list[Finding], settled: int) -> Message:
    errors = sum(each.severity == "error" for each in findings)
    totals = (
        f"{count(errors, 'error')} and {count(len(findings) - errors, 'warning')}"
        if findings
        else "no open problems"
        if settled
        else "no problems"
    )
    headline = f"{view.project.name}: {totals} in {count(len(view.history.tags), 'tag')}"
    headline += f", and {settled:,} resolved" if settled else ""
    lines = [f"{notices.brief(each)}\n{explanation(each.message)}" for each in findings[:50]]
    gone = [tag.name for tag in view.history.deleted_tags if tag.name not in view.history.tags]
    deleted = f"{count(len(gone), 'deleted tag')} will not be used again: {', '.join(map(name, gone[-10:]))}"
    return message(
        headline,
        section(f"{'🔎' if findings else '✅'} *{headline}*"),
        listing(lines, len(findings)) if findings else None,
        section(deleted) if gone else None,
        _footer(view),
    )


def card_link(request: Request, archives: str) -> str:
    page = request.card.ts and f"{archives}/{request.card.channel}/p{request.card.ts.replace('.', '')}"
    return link(f"request {request.id}", page)


def request_line(request: Request, archives: str) -> str:
    waits = {
        State.PENDING: f"{len(request.approval.votes)} of {count(request.approval.needed, 'approval')}",
        State.APPROVED: "approved",
        State.HELD: "held by a freeze",
        State.FAILED: "failed, and can be retried",
    }
    asked = f"{request.project} {name(request.tag)} in <#{request.card.channel}> by {mention(request.requester.id)}"
    parts = [f"*{card_link(request, archives)}*", asked, waits[request.state], f"until {moment(request.expires_at)}"]
    return f"{cards.ICONS[request.state]} " + " · ".join(
        [*parts, *(f"⚠️ `{each.code}`" for each in request.asked.shown_warnings)]
    )


def pending(found: Sequence[Request], archives: str, headline: str | None = None) -> Message:
    if not found:
        return sentence("No requests are pending.")
    headline = headline or count(len(found), "open request")
    return message(
        headline, section(f"*{headline}*"), *listings([request_line(each, archives) for each in found], len(found))
    )


def requested(request: Request, is_new: bool, failure: Failure | None) -> Message:
    subject, channel = f"{request.project} {name(request.tag)}", f"<#{request.card.channel}>"
    lead = f"Requested {subject}."
    if not is_new:
        lead = f"You have already requested {subject}: request {request.id} is {request.state}."
    if request.card.ts:
        return sentence(f"{lead} Its card is in {channel}.")
    if failure and failure.error in NOT_INVITED:
        invite = "Type `/invite @scalver` there, and the card follows within a minute."
        return sentence(f"⚠️ {lead} Nobody can see it yet, because the bot is not in {channel}. {invite}")
    if failure and failure.blocked:
        advice = "The card is posted when this is fixed. Whoever runs the bot can use `scalver doctor` to see how."
        return sentence(
            f"⚠️ {lead} Nobody can see it yet: Slack refuses posts in {channel} ({name(failure.error)}). {advice}"
        )
    return sentence(f"{lead} Its card is on its way to {channel}.")


def accepted(project: str, tag: str, findings: list[Finding]) -> Message:
    return sentence(f"Accepted {project} {name(tag)}, with {', '.join(f'`{each.code}`' for each in findings)}.")


def how_to_approve(found: Sequence[Request], archives: str) -> Message:
    waiting = [each for each in found if each.state == State.PENDING]
    if not waiting:
        return sentence("No request is waiting for approval. To approve one, click Approve on its card.")
    return pending(waiting, archives, "To approve a request, open its card and click Approve")


def cancelled(request: Request) -> Message:
    return sentence(f"Cancelled request {request.id} for {request.project} {name(request.tag)}.")


def not_an_approver(project: str, approvers: Sequence[str], verb: str) -> Message:
    if not approvers:
        return sentence(f"Only an approver can {verb} this, and {project} has none. Add `approvers` to its settings.")
    return sentence(
        f"You are not an approver for {project}, so you cannot {verb} this. Ask {cards.who_approves(approvers)}."
    )


def refusal_of(decision: Decision) -> Message | None:
    """Return the private answer to a decision that was refused. Otherwise the card shows the result."""
    if isinstance(decision, NotAnApprover):
        return not_an_approver(*decision)
    return sentence(explanation(decision.why)) if isinstance(decision, Refusal) else None


def unreachable(error: str) -> Message:
    headline = "The repository cannot be read right now"
    return message(headline, section(f"🔌 *{headline}*", f"> {prose(error)}", "Nothing was changed. Try again later."))


def working() -> Message:
    return sentence("Working on it. The answer will appear here.")


def store_down() -> Message:
    return sentence("The bot cannot reach its database, so this may not have been recorded. Try again in a minute.")


def fault() -> Message:
    return sentence("Something went wrong in the bot, and the details are in its log. Try again in a minute.")


def _footer(view: ProjectView, target: Target | None = None, *more: str) -> Block:
    place = None
    if target and target.commit:
        commit = name(target.commit[:7], links(view.project, view.repository).commit(target.commit))
        place = f"{commit} on {name(target.branch)}" if target.branch else commit
    elif target:
        place = f"⚠️ {name(target.branch or '')} has no commits"
    failing = "⚠️ the repository cannot be reached" if view.repository.error else None
    return context(place, f"synced {ago(time.time() - view.synced_at)}", failing, *more)


def ago(seconds: float) -> str:
    for unit, size in (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1)):
        if seconds >= max(size, 5):
            return f"{count(int(seconds // size), unit)} ago"
    return "just now"
