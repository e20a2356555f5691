"""The checks before every push. They use the present configuration, approvers and freeze."""

import time
from functools import partial

from bot.basics.call_failures import CallFailed
from bot.basics.logs import log
from bot.basics.text import code
from bot.config.project import Project
from bot.model.freeze import Freeze
from bot.model.request import Request, State
from bot.model.transitions import lifecycle, pushing, voting
from bot.model.transitions.outcome import Decide, Outcome, Transition
from bot.releases.apply_transition import apply, apply_in_transaction
from bot.runtime import Bot
from bot.slack.people import UserDirectory
from bot.store import freezes, replicas
from bot.store.database import Transaction

# Slack's answers about the voters must still be recent enough after the tag has been made and signed.
_SIGNING_MARGIN_SECONDS = 5


async def revalidate_policy(bot: Bot, project: Project, request: Request) -> Request | None:
    """Check the deadline, the freeze and the votes, without asking Slack. Returns the request if it may go on."""
    if not bot.is_config_current(project):
        return None
    decide: Decide | None = partial(lifecycle.expire, now=time.time())
    if time.time() < request.deadline:
        decide = _hold_for(await bot.db.read(freezes.active, project.name), request)
    return _if_approved(await apply(bot, request, decide or partial(voting.recount, policy=project.approval_policy)))


async def revalidate_approvers(bot: Bot, project: Project, request: Request) -> Request | None:
    """Ask Slack about the voters, unless the last click has just done so. Returns the request if it may go on."""
    policy, voters, known = project.approval_policy, request.approval.voters, request.approval.eligibility
    if known and known.confirms(voters, policy, time.time() + _SIGNING_MARGIN_SECONDS):
        return request
    try:
        eligibility = await UserDirectory(bot.slack).check_eligibility(voters, policy.approvers)
    except CallFailed as error:
        log.warning("a push waits for Slack", project=project.name, request=request.id, error=str(error))
        why = f"Waiting for Slack to confirm the approvers ({code(error)})."
        await apply(bot, request, partial(pushing.wait_for_slack, why=why))
        return None
    if not bot.is_config_current(project):
        return None
    return _if_approved(await apply(bot, request, partial(voting.recount, policy=policy, eligibility=eligibility)))


async def authorize_push(bot: Bot, project: Project, request: Request, tag_object: str, tag_id: str) -> bool:
    """Make the last check, and store the tag. If this returns True, push at once and await nothing else first."""

    def decide(transaction: Transaction) -> bool:
        if not bot.is_config_current(project) or not replicas.in_force(transaction, bot.config.digest):
            return False
        if hold := _hold_for(freezes.active(transaction, project.name), request):
            apply_in_transaction(transaction, request.key, hold, project)
            return False
        begin = partial(
            pushing.begin_push, policy=project.approval_policy, tag_object=tag_object, tag_id=tag_id, now=time.time()
        )
        return isinstance(apply_in_transaction(transaction, request.key, begin, project), Transition)

    passed = await bot.db.write(decide) and bot.is_config_current(project)
    if passed:
        log.info("gate passed", project=project.name, request=request.id, tag=request.tag, object=tag_id)
    return passed


def _hold_for(freeze: Freeze | None, request: Request) -> Decide | None:
    """Return the transition that holds the request, unless there is no freeze or this one has been overridden."""
    if freeze is None or request.approval.overridden_freeze == freeze.key:
        return None
    return partial(lifecycle.hold, why=freeze.notice)


def _if_approved(outcome: Outcome) -> Request | None:
    return outcome.request if isinstance(outcome, Transition) and outcome.request.state == State.APPROVED else None
