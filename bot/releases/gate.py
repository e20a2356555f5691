"""The one gate before every push. It decides from the present configuration, team and freeze."""

import time
from collections.abc import Callable
from functools import partial

from bot.basics.call_failures import CallFailed
from bot.basics.logs import log
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.model import approval
from bot.model.approval import Outcome, Request, State, Transition
from bot.model.calendar import Freeze
from bot.releases.transitions import step
from bot.runtime import Bot
from bot.slack.people import UserDirectory
from bot.store import freezes, replicas, requests
from bot.store.database import Transaction

# A roll call must still be good when the tag has been made and signed.
_MARGIN_SECONDS = 5


async def revalidate_policy(bot: Bot, project: Project, request: Request) -> Request | None:
    """What can be told without Slack. Returns the request if it is still approved."""
    if not bot.is_config_current(project):
        return None
    if time.time() >= request.deadline:
        return _if_approved(await step(bot, request, partial(approval.expire, now=time.time())))
    if stop := _stop_for(await bot.db.read(freezes.active, project.name), request):
        return _if_approved(await step(bot, request, stop))
    return _if_approved(await step(bot, request, partial(approval.recount, rule=project.approval_policy)))


async def revalidate_approvers(bot: Bot, project: Project, request: Request) -> Request | None:
    """Ask Slack about the voters, unless the last click has just done so. Returns the request if it may go on."""
    rule = project.approval_policy
    if request.roll_call and request.roll_call.confirms(request.voters, rule, time.time() + _MARGIN_SECONDS):
        return request
    try:
        roll_call = await UserDirectory(bot.slack).roll_call(request.voters, rule.approvers)
    except CallFailed as error:
        log.warning("a push waits for Slack", project=project.name, request=request.id, error=str(error))
        reason = f"Waiting for Slack to confirm the approvers ({code(error)})."
        await step(bot, request, partial(approval.wait, what_for=reason))
        return None
    if not bot.is_config_current(project):
        return None
    return _if_approved(await step(bot, request, partial(approval.recount, rule=rule, roll_call=roll_call)))


async def authorize_push(bot: Bot, project: Project, request: Request, tag_object: str, tag_id: str) -> bool:
    """Store the tag that is about to be pushed. After a yes, push at once and await nothing else."""

    def decide(transaction: Transaction) -> bool:
        if not bot.is_config_current(project) or not replicas.in_force(transaction, bot.config.digest):
            return False
        if stop := _stop_for(freezes.active(transaction, project.name), request):
            requests.change(transaction, request.key, stop, project)
            return False
        begin = partial(
            approval.begin_push, rule=project.approval_policy, tag_object=tag_object, tag_id=tag_id, now=time.time()
        )
        return isinstance(requests.change(transaction, request.key, begin, project), Transition)

    passed = await bot.db.write(decide) and bot.is_config_current(project)
    if passed:
        log.info("gate passed", project=project.name, request=request.id, tag=request.tag, object=tag_id)
    return passed


def _stop_for(freeze: Freeze | None, request: Request) -> Callable[[Request], Outcome] | None:
    if freeze is None or request.override == freeze.key:
        return None
    return partial(approval.hold, why=freeze.notice)


def _if_approved(outcome: Outcome) -> Request | None:
    return outcome.request if isinstance(outcome, Transition) and outcome.request.state == State.APPROVED else None
