"""Replies in a card's thread. People are mentioned in the headline, because a phone's notification shows only that."""

from contextlib import suppress
from typing import NamedTuple, assert_never

from bot.basics.call_failures import CallFailed
from bot.config.project import Project
from bot.messages.cards import ICONS, MOST_MENTIONS, approvers_to_notify, ci_text, publish_failure, title, votes_needed
from bot.messages.mentions import display_names
from bot.model.actor import CI
from bot.model.approval_policy import WORKSPACE, is_group
from bot.model.audit import RequestAction as Action
from bot.model.forge_addresses import Links
from bot.model.request import Request, State
from bot.runtime import Bot
from bot.slack.blocks import Message, context, literal, mention, message, moment, name, prose, section
from bot.store.payloads import CardReply


class _Wording(NamedTuple):
    icon: str
    headline: str
    lines: tuple[str | None, ...] = ()


async def reply(bot: Bot, request: Request, event: CardReply, links: Links) -> Message | None:
    """Return the reply for an event, or None if it is no longer worth posting."""
    project = bot.project(request.project)
    if event.action in (Action.REMINDED, Action.REOPENED) and project is None:
        return None
    if event.action == Action.REMINDED and request.state != State.PENDING:
        return None
    mentions = " ".join(map(mention, await _recipients(bot, request, project, event)))
    if event.action == Action.TAGGED:
        return _tagged(request, mentions, links)
    # The person who acted is named and not mentioned, because they need no notification.
    known = [request.requester, *request.approval.votes]
    actor = (await display_names(bot, [event.actor], known))[event.actor] if event.actor else ""
    if (wording := _wording(request, event, actor, links)) is None:
        return None
    first_line = " ".join(filter(None, [wording.icon, mentions, f"*{wording.headline}*"]))
    return message(f"{mentions} {wording.headline}".strip(), section(first_line, *wording.lines))


def _wording(request: Request, event: CardReply, actor: str, links: Links) -> _Wording | None:
    subject, detail = f"{request.project}: {name(request.tag)}", prose(event.detail)
    quoted_reason = f"> {literal(event.detail)}" if event.detail else None

    def new_state(state: State, *lines: str | None, by: str = "") -> _Wording:
        return _Wording(ICONS[state], title(request, state, name(request.tag)) + (by and f" by {by}"), lines)

    match event.action:
        case Action.REJECTED:
            return new_state(State.REJECTED, quoted_reason, by=actor)
        case Action.CANCELLED:
            return new_state(State.CANCELLED, quoted_reason, by=actor)
        case Action.EXPIRED:
            return new_state(State.EXPIRED, detail)
        case Action.SUPERSEDED:
            return new_state(State.SUPERSEDED, detail)
        case Action.FAILED:
            return new_state(State.FAILED, f"> {detail}", "When this is fixed, click Retry on the card.")
        case Action.HELD:
            return new_state(
                State.HELD,
                quoted_reason,
                "After the freeze, click Release now on the card. An approver can also override the freeze there.",
            )
        case Action.REASON_ADDED:
            return _Wording("💬", f"{subject}: {actor} gave a reason", (quoted_reason,))
        case Action.REMINDED:
            return _Wording(
                "⏰", f"{subject} is still waiting", (f"{votes_needed(request)} by {moment(request.expires_at)}.",)
            )
        case Action.REOPENED:
            return _Wording("🔄", f"{subject} needs approval again", (detail,))
        case Action.APPROVERS_CHANGED:
            headline = f"{subject} needs approval, and you can now give it"
            return _Wording("👋", headline, ("The project's approval settings have changed.",))
        case Action.UNAPPROVABLE:
            return _Wording("⚠️", f"{subject} cannot be approved, because the approvers have changed", (detail,))
        case Action.FREEZE_OVERRIDDEN:
            return _Wording("🧊", f"{subject}: freeze overridden by {actor}")
        case Action.FREEZE_ENDED:
            return _Wording(
                "☀️", f"{subject} can be released now", ("The freeze is over. Click Release now on the card.",)
            )
        case Action.CHECKS_BLOCKED:
            page = request.ci.checks.url if request.ci.checks else None
            return _Wording("✋", f"{subject} is waiting for a manual step in CI", (ci_text(event.detail, page),))
        case Action.RELEASE_REFUSED:
            advice = "Create or check the page by hand. Later releases are not affected."
            return _Wording("⚠️", f"{subject} is tagged, but its Release page was not created", (f"> {detail}", advice))
        case Action.PIPELINE_FAILED:
            page = (request.ci.pipeline.url if request.ci.pipeline else None) or links.tag(request.tag)
            headline = f"{request.project}: {publish_failure(request, name(request.tag))}"
            advice = "The tag exists. Run the pipeline again, or fix the cause and make a new release."
            return _Wording("❌", headline, (f"🔴 {ci_text(event.detail, page)}", advice))
        case Action.PIPELINE_PASSED:
            return _Wording("🟢", f"{subject} is out", ("Its pipeline passed.",))
        case Action.PIPELINE_RECOVERED:
            return _Wording("🟢", f"{subject} is out", ("Its pipeline has now passed.",))
        case Action.TAGGED:  # it has a layout of its own
            return None
        case Action.REQUESTED | Action.APPROVED | Action.VOTE_REMOVED | Action.RETRIED:
            return None
        case _:
            assert_never(event.action)


def _tagged(request: Request, mentions: str, links: Links) -> Message:
    previous, votes = request.asked.previous, request.approval.votes
    comparison = previous and not request.asked.is_rollback and links.compare(previous, request.tag)
    state = "is tagged" if request.ci.tagged_at else "is out"  # a followed pipeline has yet to publish it
    advice = "This is a rollback. Revert the bad changes, or the next release brings them back."
    return message(
        f"{mentions} {request.project}: {name(request.tag)} {state}".strip(),
        section(
            f"🏷️ {mentions} *{request.project}: {name(request.tag, links.tag(request.tag))} {state}*",
            advice if request.asked.is_rollback else None,
        ),
        context(
            f"Approved by {', '.join(literal(each.name) for each in votes)}" if votes else None,
            name(request.commit[:7], links.commit(request.commit)),
            f"changes since {name(previous, comparison or None)}" if previous and comparison else None,
        ),
    )


async def _recipients(bot: Bot, request: Request, project: Project | None, event: CardReply) -> list[str]:
    """Return the ids of those whom the reply notifies. For most events, these are the request's owners."""
    match event.action:
        case Action.PIPELINE_PASSED | Action.PIPELINE_RECOVERED:
            return []
        case Action.APPROVERS_CHANGED:
            return list(event.people or event.detail.split())[:MOST_MENTIONS]
        case Action.REMINDED if project:
            return await _missing_voters(bot, request, project)
        case Action.REOPENED if project:
            return list(
                dict.fromkeys([*_owners(request, project, event), *await _missing_voters(bot, request, project)])
            )
        case _:
            return _owners(request, project, event)


def _owners(request: Request, project: Project | None, event: CardReply) -> list[str]:
    """Return the requester. If that is not a person, return those who approved, or else those who could have."""
    if request.requester.is_person:
        return [request.requester.id]
    if event.actor == CI.id:  # CI has withdrawn it, which concerns only those who have approved
        return request.approval.voters
    if event.actor or event.action == Action.TAGGED:  # a person has just acted, and nobody else has to
        return []
    return request.approval.voters or (approvers_to_notify(request, project) if project else [])


async def _missing_voters(bot: Bot, request: Request, project: Project) -> list[str]:
    """Return who can still approve. A small group is expanded, because its mention would also reach its voters."""
    requester = [request.requester.id] if request.requester.is_person else []
    if WORKSPACE in project.approvers:
        if project.notify and is_group(project.notify):
            return [project.notify]
        # `@here` notifies nobody from a thread, so the requester is notified, and can ask around.
        return [*filter(None, [project.notify]), *requester]
    done = [*request.approval.voters, *([] if project.allow_self_approval else requester)]
    with suppress(CallFailed):
        members = [each for each in await bot.cached_users.members(project.approvers) if each not in done]
        if 0 < len(members) <= MOST_MENTIONS:
            return members
    return [each for each in project.approvers if each not in done][:MOST_MENTIONS] or [request.requester.id]
