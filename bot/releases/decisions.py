"""What a person can do to a request, each with its permission check. Slack is asked afresh who the person is."""

import time
from functools import partial
from typing import NamedTuple

from bot.basics.call_failures import CallFailed
from bot.basics.errors import InputError
from bot.model.approval_policy import ApprovalPolicy, EligibilitySnapshot
from bot.model.request import Request, State
from bot.model.transitions import lifecycle, voting
from bot.model.transitions.outcome import Outcome
from bot.releases.apply_transition import apply
from bot.releases.permissions import BotInForce
from bot.slack.people import UserDirectory
from bot.store import freezes


class NotAnApprover(NamedTuple):
    project: str
    approvers: list[str]
    verb: str  # what the person has tried to do


Decision = Outcome | NotAnApprover


async def approve(bot: BotInForce, user_id: str, request: Request) -> Decision:
    policy, users = bot.approval_policy(request.project), UserDirectory(bot.slack)
    user = await users.requester(user_id, policy.approvers)
    is_self_approval = user.id == request.requester.id and not policy.allow_self  # this has a refusal of its own
    if not is_self_approval and not await users.approves(user, policy.approvers):
        return NotAnApprover(request.project, policy.approvers, "approve")
    voters = list(dict.fromkeys([*request.approval.voters, user.id]))
    may_be_last_vote = request.state == State.PENDING and len(voters) >= policy.needed
    eligibility = await _check_voters(users, voters if may_be_last_vote else [], policy)
    return await apply(
        bot, request, lambda current: voting.approve(current, user.actor, policy, eligibility, time.time())
    )


async def withdraw(bot: BotInForce, user_id: str, request: Request, is_rejection: bool, why: str = "") -> Decision:
    """Reject or cancel a request. When its own requester does either, it counts as a cancellation."""
    policy, users = bot.approval_policy(request.project), UserDirectory(bot.slack)
    user = await users.requester(user_id, policy.approvers)
    is_own = user.id == request.requester.id
    if not is_own and not await users.approves(user, policy.approvers):
        return NotAnApprover(request.project, policy.approvers, "reject" if is_rejection else "cancel")
    decide = partial(lifecycle.withdraw, actor=user.actor, is_rejection=is_rejection and not is_own, why=why)
    return await apply(bot, request, decide)


async def retry(
    bot: BotInForce, user_id: str, request: Request, attempt: int, overridden_freeze: str | None = None
) -> Decision:
    """Retry a failed or held request. Its requester may do that too, but only an approver may override a freeze."""
    policy, users = bot.approval_policy(request.project), UserDirectory(bot.slack)
    user = await users.requester(user_id, policy.approvers)
    must_be_approver = overridden_freeze or user.id != request.requester.id
    if must_be_approver and not await users.approves(user, policy.approvers):
        return NotAnApprover(request.project, policy.approvers, "override" if overridden_freeze else "retry")
    if overridden_freeze:
        freeze = await bot.db.read(freezes.active, request.project)
        if freeze and freeze.key != overridden_freeze:
            raise InputError(
                "Another freeze has started since this button was shown. Read its reason on the card first."
            )
    eligibility = await _check_voters(users, request.approval.voters, policy)

    def decide(current: Request) -> Outcome:
        return voting.retry(current, user.actor, attempt, policy, eligibility, time.time(), overridden_freeze)

    return await apply(bot, request, decide)


async def add_reason(bot: BotInForce, user_id: str, request: Request, why: str) -> Outcome:
    actor = (await bot.cached_users.identify(user_id)).actor
    return await apply(bot, request, partial(lifecycle.add_reason, actor=actor, why=why))


async def _check_voters(users: UserDirectory, voters: list[str], policy: ApprovalPolicy) -> EligibilitySnapshot:
    try:
        return await users.check_eligibility(voters, policy.approvers)
    except CallFailed:  # the click is kept, and the gate waits until Slack can answer
        return await users.check_eligibility([], policy.approvers)
