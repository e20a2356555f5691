"""A schedule's time has come: open an ordinary request, or pass the time over."""

import secrets
import time
from typing import NamedTuple

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.history.stored_answers import fresh_view
from bot.model.approval import SCHEDULE, Request, State
from bot.model.approval_policy import WORKSPACE
from bot.releases.drafting import ReleaseSpec, draft, require_quorum
from bot.runtime import Bot
from bot.store import audit_log, freezes, outbox, requests, schedules
from bot.store.database import Transaction
from bot.store.payloads import ScheduleSkipped

# For this long after the first attempt, a schedule waits for a repository that cannot be read.
PATIENCE_SECONDS = 1800


class SkippedRun(NamedTuple):
    why: str
    needs_a_person: bool = False


async def fire(bot: Bot, project: Project, firing: float, first_tried_at: float) -> bool:
    """Handle the scheduled time `firing`. Returns False if it is to be tried again."""
    try:
        outcome = await _prepare(bot, project)
    except GitError as error:
        if time.time() < first_tried_at + PATIENCE_SECONDS:
            return False
        outcome = SkippedRun(f"The repository cannot be read: {error}", needs_a_person=True)
    except InputError as error:
        outcome = SkippedRun(str(error), needs_a_person=True)
    if not bot.is_config_current(project):
        return False
    await bot.db.write(_store, project, firing, outcome)
    return True


async def _prepare(bot: Bot, project: Project) -> Request | SkippedRun:
    key = secrets.token_hex(16)  # after a restore the same time can fire again, and must not reuse its old card's key
    seen = await fresh_view(bot, project)
    proposal, _, request = await draft(bot, seen, ReleaseSpec(), SCHEDULE, key, f"release {project.name}")
    if request is None:
        refusal = proposal.findings[0]
        return SkippedRun(f"{refusal.message} {refusal.fix or ''}".strip(), needs_a_person=True)
    grave = [each for each in request.warnings_to_confirm if each.code != "no-changes"]
    if not request.change_count:
        return SkippedRun("Nothing has changed.")
    if grave:
        said = " ".join(f"{each.message} {each.fix or ''} (`{each.code}`)" for each in grave)
        return SkippedRun(f"{code(request.tag)} would need `anyway`. {said}", needs_a_person=True)
    await require_quorum(bot, project, SCHEDULE.id)
    return request


def _store(transaction: Transaction, project: Project, firing: float, outcome: Request | SkippedRun) -> None:
    if not schedules.take(transaction, project, firing):
        return
    if freezes.active(transaction, project.name):
        outcome = SkippedRun("A freeze is on.")
    elif still_open := requests.in_states(transaction, of=[project.name]):
        stuck = next((each for each in still_open if each.state in (State.FAILED, State.HELD)), None)
        needs_click = stuck and SkippedRun(
            f"Request {stuck.id} is {stuck.state}, and waits for a click on its card.", True
        )
        outcome = needs_click or SkippedRun(f"Request {still_open[0].id} is open.")
    if isinstance(outcome, Request):
        requests.create(transaction, outcome)
        return
    audit_log.add(transaction, [audit_log.Event(project.name, "schedule-skipped", "", "", detail=outcome.why)])
    if outcome.needs_a_person:
        called = [project.notify] if project.notify else [each for each in project.approvers if each != WORKSPACE]
        outbox.add(transaction, [outbox.Entry(project.channel, project.name, ScheduleSkipped(outcome.why, called))])
