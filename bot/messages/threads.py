"""Replies under a card. Whoever must hear of one is mentioned, in its text too, since that is all a phone shows."""

from contextlib import suppress

from bot.basics.call_failures import CallFailed
from bot.config.scalver_toml import Project
from bot.messages.cards import ICONS, MENTIONS, ci_line, title, to_call, votes_needed
from bot.messages.mentions import display_names
from bot.model.approval import SCHEDULE, Request, State
from bot.model.approval_policy import WORKSPACE, is_group
from bot.model.ci import Ci, Progress
from bot.model.forge_addresses import Links
from bot.runtime import Bot
from bot.slack.blocks import Message, context, literal, mention, message, moment, name, prose, section
from bot.store.payloads import CardReply


async def reply(bot: Bot, request: Request, news: CardReply, links: Links) -> Message | None:
    """None where the moment for it has passed."""
    project, subject = bot.project(request.project), f"{request.project}: {name(request.tag)}"
    owners = _owners(request, project, news)
    requester = " ".join(map(mention, owners))
    if news.action in ("reminded", "reopened"):
        if project is None or (news.action == "reminded" and request.state != State.PENDING):
            return None
        missing = await _missing_votes(bot, request, project)
        if news.action == "reopened":
            called = " ".join(map(mention, dict.fromkeys([*owners, *missing])))
            return _told(called, "🔄", f"{subject} needs approval again", prose(news.detail))
        until = f"{votes_needed(request)} by {moment(request.expires_at)}."
        return _told(" ".join(map(mention, missing)), "⏰", f"{subject} is still waiting", until)
    why = f"> {literal(news.detail)}" if news.detail else None
    # The person who acted is named and not mentioned, because they need no notification.
    known = [request.requester, *request.approvals]
    actor = (await display_names(bot, [news.actor], known))[news.actor] if news.actor else ""
    match news.action:
        case "explained":
            return _told(requester, "💬", f"{subject}, the reason from {actor}", why)
        case "reassigned":
            new = " ".join(map(mention, news.detail.split()[:MENTIONS]))
            return _told(
                new,
                "👋",
                f"{subject} waits for approval, which you can now give",
                "The rule for its approvals has changed.",
            )
        case "stranded":
            return _told(requester, "⚠️", f"{subject} is stuck, since the approvers have changed", prose(news.detail))
        case "overrode":
            return _told(requester, "🧊", f"{subject} goes ahead despite the freeze, on the word of {actor}")
        case "thawed":
            return _told(
                requester, "☀️", f"{subject} can go ahead", "The freeze is over. Click Release now on the card."
            )
        case "release-refused":
            left = "The tag exists, and later Releases are not affected. Create or check this one by hand."
            return _told(requester, "⚠️", f"{subject} has no Release", f"> {prose(news.detail)}", left)
        case "pipeline-failed":
            page = (request.ci and request.ci.url) or links.tag(request.tag)
            return _told(
                requester, "📦", f"{subject} may not be published", ci_line(Ci(Progress.FAILED, news.detail, page))
            )
        case "checks-blocked":
            blocked = Ci(Progress.NEEDS_PERSON, news.detail, request.checks.url if request.checks else None)
            return _told(requester, "✋", f"{subject} is waiting for a manual step in CI", ci_line(blocked)[2:])
        case "pipeline-mended":
            return _told("", "🟢", f"{subject}: its pipeline has passed after all")
    state = State(news.action)
    headline = title(request, state, name(request.tag))
    match state:
        case State.TAGGED:
            return _is_out(request, requester, links)
        case State.REJECTED | State.CANCELLED:
            return _told(requester, ICONS[state], f"{headline} by {actor}", why)
        case State.HELD:
            return _told(
                requester, ICONS[state], headline, why, "It needs a click on the card, now or after the freeze."
            )
        case State.FAILED:
            return _told(requester, ICONS[state], headline, f"> {prose(news.detail)}", "Retry is on the card.")
    return _told(requester, ICONS[state], headline, prose(news.detail))


def _told(called: str, icon: str, headline: str, *lines: str | None) -> Message:
    return message(
        f"{called} {headline}".strip(), section(" ".join(filter(None, [icon, called, f"*{headline}*"])), *lines)
    )


def _owners(request: Request, project: Project | None, news: CardReply) -> list[str]:
    """The requester. For the schedule, those who approved stand in, or else those who could have."""
    if request.requester != SCHEDULE:
        return [request.requester.id]
    if news.actor or news.action == State.TAGGED:  # a person has just acted, and nobody has to
        return []
    return request.voters or (to_call(request, project) if project else [])


def _is_out(request: Request, requester: str, links: Links) -> Message:
    previous = request.previous
    comparison = previous and links.compare(previous, request.tag)
    return message(
        f"{requester} {request.project}: {name(request.tag)} is out".strip(),
        section(f"🏷️ {requester} *{request.project}: {name(request.tag, links.tag(request.tag))} is out*"),
        context(
            f"Approved by {', '.join(literal(each.name) for each in request.approvals)}" if request.approvals else None,
            name(request.commit[:7], links.commit(request.commit)),
            f"changes since {name(previous, comparison)}" if previous and comparison else None,
        ),
    )


async def _missing_votes(bot: Bot, request: Request, project: Project) -> list[str]:
    """By name where they are few, since a group's mention would also reach those who have voted."""
    if WORKSPACE in project.approvers:
        # `@here` notifies nobody from a thread, so the requester is told, and can ask around.
        reaches_them = project.notify and is_group(project.notify)
        return list(
            filter(
                None, [project.notify, None if reaches_them or request.requester == SCHEDULE else request.requester.id]
            )
        )
    done = [*request.voters, *([] if project.allow_self_approval else [request.requester.id])]
    with suppress(CallFailed):
        members = [each for each in await bot.cached_users.members(project.approvers) if each not in done]
        if 0 < len(members) <= MENTIONS:
            return members
    return [each for each in project.approvers if each not in done][:MENTIONS] or [request.requester.id]
