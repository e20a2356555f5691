"""A scheduled time has come: open an ordinary request, or skip this time."""

import secrets
import time
from typing import NamedTuple

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.config.project import Project
from bot.model.actor import SCHEDULE
from bot.model.approval_policy import WORKSPACE
from bot.model.audit import ProjectAction
from bot.model.release_spec import ReleaseSpec
from bot.model.request import Request
from bot.releases import service
from bot.runtime import Bot
from bot.store import audit_log, freezes, outbox, requests, schedules
from bot.store.database import Transaction
from bot.store.payloads import ScheduleSkipped

# For this long after the first attempt, a schedule waits for a repository that cannot be read.
OUTAGE_WAIT_SECONDS = 1800


class SkippedRun(NamedTuple):
    why: str
    needs_a_person: bool = False


async def fire(bot: Bot, project: Project, scheduled_at: float, first_tried_at: float) -> bool:
    """Handle one scheduled time. Returns False if it is to be tried again."""
    try:
        outcome = await _prepare(bot, project)
    except GitError as error:
        if time.time() < first_tried_at + OUTAGE_WAIT_SECONDS:
            return False
        outcome = SkippedRun(f"The repository cannot be read: {error}", needs_a_person=True)
    except InputError as error:
        outcome = SkippedRun(str(error), needs_a_person=True)
    if not bot.is_config_current(project):
        return False
    await bot.db.write(_store, project, scheduled_at, outcome)
    return True


async def _prepare(bot: Bot, project: Project) -> Request | SkippedRun:
    key = secrets.token_hex(16)  # after a restore the same time can fire again, and must not reuse its old card's key
    prepared = await service.prepare(bot, project, service.Submission(ReleaseSpec(), SCHEDULE, key))
    if isinstance(prepared, service.NoValidVersion | service.VersionChanged):
        refusal = prepared.draft.proposal.findings[0]
        return SkippedRun(f"{refusal.message} {refusal.fix or ''}".strip(), needs_a_person=True)
    request = prepared if isinstance(prepared, Request) else prepared.request
    if not request.asked.change_count:
        return SkippedRun("Nothing has changed.")
    if warnings := [each for each in request.asked.warnings_to_confirm if each.code != "no-changes"]:
        explained = " ".join(f"{each.message} {each.fix or ''} (`{each.code}`)" for each in warnings)
        return SkippedRun(
            f"{code(request.tag)} has a warning that a person must confirm with `anyway`. {explained}",
            needs_a_person=True,
        )
    await service.require_enough_approvers(bot, project, SCHEDULE)
    return request


def _store(transaction: Transaction, project: Project, scheduled_at: float, outcome: Request | SkippedRun) -> None:
    if not schedules.take(transaction, project, scheduled_at):
        return  # another replica has handled this time
    outcome = _reason_to_skip(transaction, project) or outcome
    if isinstance(outcome, Request):
        service.open_request(transaction, outcome)
        return
    audit_log.add(transaction, [audit_log.Entry(project.name, ProjectAction.SCHEDULE_SKIPPED, detail=outcome.why)])
    if outcome.needs_a_person:
        notified = [project.notify] if project.notify else [each for each in project.approvers if each != WORKSPACE]
        outbox.add(transaction, [outbox.Entry(project.channel, project.name, ScheduleSkipped(outcome.why, notified))])


def _reason_to_skip(transaction: Transaction, project: Project) -> SkippedRun | None:
    if freezes.active(transaction, project.name):
        return SkippedRun("Releases are frozen.")
    open_requests = requests.in_states(transaction, projects=[project.name])
    if stuck := next((each for each in open_requests if each.state.needs_retry), None):
        return SkippedRun(f"Request {stuck.id} is {stuck.state}. Continue or cancel it on its card.", True)
    return SkippedRun(f"Request {open_requests[0].id} is open.") if open_requests else None
