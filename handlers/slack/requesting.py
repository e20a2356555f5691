"""`release`, `promote` and `eol`, and the buttons that lead to them."""

import asyncio
import time
from contextlib import suppress

from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.text import code
from bot.history.stored_answers import ProjectView, Target, fresh_view
from bot.messages import answers
from bot.model.approval import NEEDS_CONFIRMATION, Request
from bot.model.approval_policy import why_unapprovable
from bot.model.options import Options
from bot.releases import drafting
from bot.releases.drafting import ReleaseSpec
from bot.schemes.base.findings import Finding
from bot.slack.blocks import Block, Message, button
from bot.slack.people import UserDirectory
from bot.store import outbox, requests
from bot.store.outbox import Failure
from bot.versioning.judge import open_candidate
from bot.versioning.name_checks import Proposal
from handlers.slack.call import Call, Reply
from handlers.slack.parser import Command
from handlers.slack.permissions import BotInForce
from handlers.slack.request_again import repeated_command
from handlers.slack.scope import one_project
from handlers.slack.typed import tag_name

# How long the answer waits to learn whether the card could be posted, and how long a follow-up does.
CARD_SECONDS, LATE_CARD_SECONDS = 1.0, 15
STANDING_SECONDS = 0.3


async def release(
    bot: BotInForce, call: Call, command: Command, shown: str | None = None, earlier: Request | None = None
) -> Reply:
    """`shown` is the version beside the button that was clicked. No other is requested in its name.

    `earlier` is the request whose "Request again" button was clicked.
    """
    project = await one_project(bot, call, command)
    requester = await UserDirectory(bot.slack).requester(call.user, project.approvers)
    if replayed := await bot.db.read(requests.get, call.key):
        return await _requested(bot, replayed, is_new=False)
    await drafting.require_quorum(bot, project, requester.id)
    seen = await fresh_view(bot, project)
    command = command._replace(project=project.name)
    if earlier:
        command = repeated_command(command, earlier, seen.history)
    if command.verb == "promote":
        command = command._replace(argument=_candidate(seen, command.argument))
    spec = _wish(seen, command)
    again = command._replace(argument=spec.tag or command.argument, anyway=False)
    proposal, target, request = await drafting.draft(bot, seen, spec, requester.actor, call.key, again.text())
    if request is None and proposal.tag:
        return Reply(
            answers.verdict(seen, proposal.tag, proposal.findings, target, _fitting(command, proposal.findings, target))
        )
    if request is None or shown not in (None, proposal.tag):
        return Reply(answers.proposal(seen, proposal, target, offers(again, proposal, target), changed=bool(shown)))
    if request.warnings_to_confirm and not command.anyway:
        return Reply(answers.think_again(seen, request, proposal.findings, offers(command, proposal, target)))
    return await _requested(bot, *await bot.db.write(requests.create, request))


def _wish(seen: ProjectView, command: Command) -> ReleaseSpec:
    spec = ReleaseSpec(command.options, command.ref, note=command.said)
    if command.verb == "eol":
        return spec._replace(end_line=int(command.argument or 0))
    if command.verb == "promote":
        return spec._replace(options=Options(promote=True), ref=f"refs/tags/{command.argument}")
    return spec._replace(tag=tag_name(command.argument, seen.history)) if command.argument else spec


def _candidate(seen: ProjectView, typed: str | None) -> str:
    history = seen.history
    if typed is None:
        if (candidate := open_candidate(history)) is None:
            raise InputError("There is no pre-release to promote. `/scalver release` asks for the next version.")
        return candidate.tag.name
    name = tag_name(typed, history)
    if name not in history.tags:
        raise InputError(f"There is no tag {code(name)}. `/scalver history` lists them.")
    version = history.parse(name, history.tags[name].commit)
    if isinstance(version, Finding) or not version.prerelease:
        raise InputError(f"{code(name)} is no pre-release, so there is nothing to promote.")
    return name


def offers(command: Command, proposal: Proposal, target: Target) -> list[Block]:
    """Buttons that request the proposal, or where it has a grave warning, the versions that fit."""
    if proposal.tag is None:
        return []
    grave = [each for each in proposal.findings if each.code in NEEDS_CONFIRMATION]
    if not grave:
        return [button("Request release", "request", f"{proposal.tag} {command.text()}", "primary")]
    # Pinned, so that the click goes ahead with the commit that the warning was about.
    ahead = command._replace(anyway=True, ref=command.ref if command.verb == "promote" else target.commit)
    anyway = button(f"Request {proposal.tag} anyway", "request", f"{proposal.tag} {ahead.text()}", "danger")
    return [*_fitting(command, grave, target), anyway]


def _fitting(command: Command, findings: list[Finding], target: Target) -> list[Block]:
    instead = Command("release", command.project, ref=target.commit, said=command.said)
    return [
        button(f"Request {name}", "request", f"{name} {instead._replace(argument=name).text()}", "primary")
        for name in dict.fromkeys(name for each in findings for name in each.suggested)
    ]


async def may(bot: BotInForce, call: Call, seen: ProjectView, target: Target) -> bool:
    """Whether this person could request this commit. An answer does not wait long for Slack to tell."""
    project = seen.project
    if not (target.commit and target.branch and project.releases_from(target.branch, seen.summary.branch)):
        return False
    if why_unapprovable(project.approval_policy, call.user):
        return False
    lookup = bot.spawn(bot.cached_users.is_shut_out(call.user, project.approvers))
    await asyncio.wait([lookup], timeout=STANDING_SECONDS)
    return not (lookup.done() and lookup.result())


async def _requested(bot: BotInForce, request: Request, is_new: bool) -> Reply:
    """The bot's scopes cannot tell whether it is in a channel. Only posting the card does."""
    request, failure = await _await_card(bot, request, CARD_SECONDS)

    async def follow_up() -> Message | None:
        with suppress(StoreUnavailable):
            later, failure = await _await_card(bot, request, LATE_CARD_SECONDS)
            if failure and failure.blocked:
                return answers.requested(later, is_new, failure)
        return None

    return Reply(answers.requested(request, is_new, failure), None if request.message_ts or failure else follow_up)


async def _await_card(bot: BotInForce, request: Request, seconds: float) -> tuple[Request, Failure | None]:
    deadline, failure = time.monotonic() + seconds, None
    while not (request.message_ts or failure) and time.monotonic() < deadline:
        await asyncio.sleep(seconds / 40)
        failure = await bot.db.read(outbox.last_failure, request.channel)
        stored = await bot.db.read(requests.get, request.key)
        request = stored or request
    return request, None if request.message_ts else failure
