"""Approving, rejecting, cancelling and retrying. Each returns a private refusal, or None once the card says it all."""

import time
from collections.abc import Callable
from functools import partial

from bot.basics.call_failures import CallFailed
from bot.basics.errors import InputError
from bot.messages import answers
from bot.model import approval
from bot.model.approval import Outcome, Refusal, Request, State
from bot.model.approval_policy import ApprovalPolicy, EligibilitySnapshot
from bot.releases.transitions import step
from bot.slack.blocks import Message, prose, sentence
from bot.slack.people import UserDirectory
from bot.store import freezes
from handlers.slack.call import Call
from handlers.slack.permissions import BotInForce


async def approve(bot: BotInForce, call: Call, request: Request) -> Message | None:
    rule, people = bot.approval_policy(request.project), UserDirectory(bot.slack)
    person = await people.requester(call.user, rule.approvers)
    own = person.id == request.requester.id and not rule.allow_self
    if not own and not await people.approves(person, rule.approvers):  # `own` has a refusal of its own
        return answers.not_an_approver(request.project, rule.approvers, "approve")
    voters = list(dict.fromkeys([*request.voters, person.id]))
    may_be_last = request.state == State.PENDING and len(voters) >= rule.needed
    roll_call = await _roll_call(people, voters if may_be_last else [], rule)

    def vote(current: Request) -> Outcome:
        return approval.approve(current, person.actor, rule, roll_call, time.time())

    return await _apply(bot, request, vote)


async def withdraw(bot: BotInForce, call: Call, request: Request, state: State, why: str = "") -> Message | None:
    rule, people = bot.approval_policy(request.project), UserDirectory(bot.slack)
    person = await people.requester(call.user, rule.approvers)
    if person.id == request.requester.id:
        state = State.CANCELLED
    elif not await people.approves(person, rule.approvers):
        return answers.not_an_approver(
            request.project, rule.approvers, "reject" if state == State.REJECTED else "cancel"
        )
    return await _apply(bot, request, partial(approval.withdraw, actor=person.actor, state=state, why=why))


async def retry(
    bot: BotInForce, call: Call, request: Request, attempt: int, despite: str | None = None
) -> Message | None:
    rule, people = bot.approval_policy(request.project), UserDirectory(bot.slack)
    person = await people.requester(call.user, rule.approvers)
    if (despite or person.id != request.requester.id) and not await people.approves(person, rule.approvers):
        return answers.not_an_approver(request.project, rule.approvers, "override" if despite else "retry")
    if despite and (freeze := await bot.db.read(freezes.active, request.project)) and freeze.key != despite:
        raise InputError("Another freeze has taken that one's place. Read it on the card, and decide again.")
    roll_call = await _roll_call(people, request.voters, rule)

    def again(current: Request) -> Outcome:
        return approval.retry(current, person.actor, attempt, rule, roll_call, time.time(), despite)

    return await _apply(bot, request, again)


async def _roll_call(people: UserDirectory, voters: list[str], rule: ApprovalPolicy) -> EligibilitySnapshot:
    try:
        return await people.roll_call(voters, rule.approvers)
    except CallFailed:  # the click is kept, and the gate waits until Slack can answer
        return await people.roll_call([], rule.approvers)


async def _apply(bot: BotInForce, request: Request, decide: Callable[[Request], Outcome]) -> Message | None:
    outcome = await step(bot, request, decide)
    return sentence(prose(outcome.why)) if isinstance(outcome, Refusal) else None
