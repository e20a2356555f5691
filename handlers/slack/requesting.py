"""The commands that request a release. They go to the request service, and the answer says what it has decided."""

import asyncio
import time
from contextlib import suppress
from typing import assert_never

from bot.basics.errors import InputError, StoreUnavailable
from bot.config.project import Project
from bot.messages import answers
from bot.model.request import Request
from bot.releases import hotfixes, service
from bot.releases.drafting import Draft
from bot.releases.permissions import BotInForce
from bot.slack.blocks import Message
from bot.slack.people import UserDirectory
from bot.store import outbox, requests
from bot.store.outbox import Failure
from handlers.slack import request_buttons
from handlers.slack.call import Call, Reply
from handlers.slack.parser import Command
from handlers.slack.scope import one_project

# How long the answer waits to learn whether the card could be posted, and how long a follow-up does.
CARD_SECONDS, LATE_CARD_SECONDS = 1.0, 15


async def release(bot: BotInForce, call: Call, command: Command, shown: str | None = None) -> Reply:
    """`shown` is the version on the button that was clicked, if any."""
    project = await one_project(bot, call, command)
    requester = await UserDirectory(bot.slack).requester(call.user, project.approvers)
    submission = service.Submission(command.spec(), requester.actor, call.key, command.anyway, expected_tag=shown)
    return await _submit(bot, project, submission)


async def hotfix(bot: BotInForce, call: Call, command: Command) -> Reply:
    if command.ref:
        return await release(bot, call, command)
    project = await one_project(bot, call, command)
    service.refuse_if_watch_only(project)
    requester = await UserDirectory(bot.slack).requester(call.user, project.approvers)
    drafts, not_compared = await hotfixes.unreleased_hotfixes(bot, project, requester.actor, command.quoted)
    choices = [
        (each.request, request_buttons.for_proposal(_command(each), each.proposal, each.target))
        for each in drafts
        if each.request
    ]
    return Reply(answers.hotfix_choices(project, choices, not_compared))


async def request_again(bot: BotInForce, call: Call, earlier: Request) -> Reply:
    if earlier.project.lower() not in bot.config.by_name:
        raise InputError("This button's project is no longer configured.")
    project = await one_project(bot, call, Command("release", earlier.project.lower()))
    requester = await UserDirectory(bot.slack).requester(call.user, project.approvers)
    return await _submit(
        bot, project, service.Submission(earlier.asked.spec, requester.actor, call.key, repeats=earlier)
    )


async def _submit(bot: BotInForce, project: Project, submission: service.Submission) -> Reply:
    result = await service.submit(bot, project, submission)
    match result:
        case service.Opened(request, is_new):
            return await _confirm(bot, request, is_new)
        case service.NoValidVersion(draft) if draft.proposal.tag:
            findings = draft.proposal.findings
            buttons = request_buttons.for_suggestions(_command(draft), findings, draft.target)
            return Reply(answers.verdict(draft.view, draft.proposal.tag, findings, draft.target, buttons))
        case service.NoValidVersion(draft) | service.VersionChanged(draft):
            buttons = request_buttons.for_proposal(_command(draft), draft.proposal, draft.target)
            has_changed = submission.expected_tag is not None
            return Reply(answers.proposal(draft.view, draft.proposal, draft.target, buttons, changed=has_changed))
        case service.NeedsConfirmation(draft, request):
            buttons = request_buttons.for_proposal(_command(draft), draft.proposal, draft.target)
            return Reply(answers.needs_confirmation(draft.view, request, draft.proposal.findings, buttons))
        case _:
            assert_never(result)


def _command(draft: Draft) -> Command:
    return Command.for_spec(draft.view.project.name, draft.spec)


async def _confirm(bot: BotInForce, request: Request, is_new: bool) -> Reply:
    """Say where the card is. Only posting it shows whether the bot is in the channel, so this waits for that."""
    request, failure = await _await_card(bot, request, CARD_SECONDS)

    async def follow_up() -> Message | None:
        with suppress(StoreUnavailable):
            later, failure = await _await_card(bot, request, LATE_CARD_SECONDS)
            if failure and failure.blocked:
                return answers.requested(later, is_new, failure)
        return None

    return Reply(answers.requested(request, is_new, failure), None if request.card.ts or failure else follow_up)


async def _await_card(bot: BotInForce, request: Request, seconds: float) -> tuple[Request, Failure | None]:
    deadline, failure = time.monotonic() + seconds, None
    while not (request.card.ts or failure) and time.monotonic() < deadline:
        await asyncio.sleep(seconds / 40)
        failure = await bot.db.read(outbox.last_failure, request.card.channel)
        stored = await bot.db.read(requests.get, request.key)
        request = stored or request
    return request, None if request.card.ts else failure
