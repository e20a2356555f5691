"""From an approved request to exactly one tag, or to a reason why not."""

import time
from collections.abc import Sequence
from functools import partial

from bot.basics.errors import GitError
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.git.mirror import Mirror
from bot.git.signing import sign
from bot.history.sync import sync
from bot.model import approval
from bot.model.approval import Request
from bot.model.ci import Progress
from bot.model.tag_text import tag_object
from bot.releases import gate
from bot.releases.drafting import vet
from bot.releases.transitions import step
from bot.releases.watching import read_checks
from bot.runtime import Bot
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import first_error
from bot.store import requests
from bot.store.history_cache import StoredProject
from bot.versioning.judge import with_warnings


async def sync_and_settle(bot: Bot, group: Sequence[Project]) -> bool:
    """Sync, and supersede the open requests that the new tags rule out. Returns whether tags changed."""
    changed = await sync(bot, group)
    for project in changed:
        for request in await bot.db.read(requests.in_states, of=[project.name]):
            await _supersede_if_ruled_out(bot, project, request)
    return bool(changed)


async def publish(bot: Bot, group: Sequence[Project], project: Project, approved: Request) -> None:
    """Take a request that was approved before the latest sync as far as it can go."""
    request = await gate.revalidate_policy(bot, project, approved)
    if not request or await _supersede_if_ruled_out(bot, project, request):
        return
    if project.require_checks and not await _checks_have_passed(bot, project, request):
        return
    mirror, failure = bot.mirrors[project.repository_key], None
    try:
        access = await bot.access(project)
        if not (request := await gate.revalidate_approvers(bot, project, request)):
            return
        text, tag_id = await bot.mirrors.call(_make_tag, bot, project, mirror, request)
        if not await gate.authorize_push(bot, project, request, text, tag_id):
            return
        await bot.mirrors.call(mirror.push_tag, access, request.tag, tag_id)
    except GitError as error:
        failure = str(error)
    as_git_said = partial(approval.fail, why=failure) if failure else approval.landed
    # A push can fail and still land, or lose a race, so the remote has the last word.
    try:
        await sync_and_settle(bot, group)
    except GitError:
        await step(bot, approved, as_git_said)
        raise
    await step(bot, approved, as_git_said)


async def _checks_have_passed(bot: Bot, project: Project, request: Request) -> bool:
    if request.is_waiting_for_checks:
        return False
    checks, next_poll_at = await read_checks(bot, project, request)
    await step(bot, request, partial(approval.apply_checks, checks=checks, next_poll_at=next_poll_at))
    return checks.progress == Progress.PASSED


def _make_tag(bot: Bot, project: Project, mirror: Mirror, request: Request) -> tuple[str, str]:
    text = request.tag_object
    if text is None:  # else a crash interrupted its push, which may yet land
        text = tag_object(request, bot.config.tagger_name, bot.config.tagger_email, int(time.time()))
        if project.signing_key:
            text = sign(text, project.signing_key, bot.mirrors.processes)
    return text, mirror.write_tag(text)


async def _supersede_if_ruled_out(bot: Bot, project: Project, request: Request) -> bool:
    stored = await bot.histories.load(project)
    why = await bot.mirrors.call(_obstacle, stored, bot.mirrors[project.repository_key], request)
    if why:
        ours = stored.history and (tag := stored.history.tags.get(request.tag)) and tag.object in request.tag_ids
        await step(bot, request, approval.landed if ours else partial(approval.supersede, why=why))
    return bool(why)


def _obstacle(stored: StoredProject, mirror: Mirror, request: Request) -> str | None:
    project, _, summary, history = stored
    if request.repository != project.repository_key:
        return approval.MOVED
    if summary is None or history is None:
        return "The project's settings have changed."
    if existing := history.tags.get(request.tag):
        return f"{code(request.tag)} was tagged first, on {code(existing.commit[:7])}."
    if not project.releases_from(request.branch, summary.branch):
        return f"{code(request.branch)} is no longer a release branch."
    head = mirror.current.branches.get(request.branch)
    if not head or not mirror.commit(head).contains(request.commit):
        return f"Commit {code(request.commit[:7])} is no longer on {code(request.branch)}."
    case = VersionContext(
        history, mirror.commit(request.commit, project.versioning.paths), project.versioning.day_at(time.time())
    )
    findings = with_warnings(request.tag, vet(request.tag, case), case)
    seen = {each.message for each in request.warnings}
    unseen = (each for each in findings if each.code == "lacks-release" and each.message not in seen)
    grave = first_error(findings) or next(unseen, None)
    return grave and f"{code(request.tag)} now {grave.headline} (`{grave.code}`). {grave.message}"
