"""From an approved request to exactly one tag, or to a reason why not."""

import time
from collections.abc import Sequence
from functools import partial

from bot.basics.errors import GitError
from bot.basics.text import code
from bot.config.project import Project
from bot.git.mirror import Mirror
from bot.git.signing import sign
from bot.history.reconciliation import Reconciliation
from bot.history.recorded_commit import RecordedCommit
from bot.history.sync import sync
from bot.model.ci import Progress
from bot.model.request import Request
from bot.model.tag_text import tag_object
from bot.model.transitions import ci_results, lifecycle, pushing
from bot.releases import gate
from bot.releases.apply_transition import apply, apply_in_transaction
from bot.releases.ci_polling import read_checks
from bot.releases.drafting import check_new_tag
from bot.releases.failed_publishes import redraw_replaced_cards
from bot.releases.reconfiguring import NOW_WATCH_ONLY
from bot.runtime import Bot
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import first_error
from bot.store import requests
from bot.store.database import Transaction
from bot.store.history_cache import StoredProject
from bot.versioning.judge import with_warnings

# A request is superseded if it gets one of these warnings after its card was drawn.
_UNSAFE_IF_UNSEEN = ("lacks-release", "undoes-rollback")


async def sync_and_supersede(bot: Bot, group: Sequence[Project]) -> bool:
    """Sync, and supersede the open requests that the new tags rule out. Returns whether tags changed."""
    changed = await sync(bot, group, _record_own_tags)
    for project in changed:
        for request in await bot.db.read(requests.in_states, projects=[project.name]):
            await _supersede_if_ruled_out(bot, project, request)
        await redraw_replaced_cards(bot, project)
    return bool(changed)


def _record_own_tags(transaction: Transaction, project: Project, reconciliation: Reconciliation) -> None:
    """Mark the requests whose tags a sync has found, in the sync's own transaction."""
    for key, tag_id, votes in reconciliation.claimed:
        apply_in_transaction(transaction, key, partial(pushing.adopt_tag, tag_id=tag_id, votes=votes), project)
    for request in reconciliation.made_by.values():
        apply_in_transaction(transaction, request.key, lifecycle.mark_tagged, project)


async def publish(bot: Bot, group: Sequence[Project], project: Project, approved: Request) -> None:
    """Take a request that was approved before the latest sync as far as it can go."""
    if project.watch_only:
        if bot.is_config_current(project):
            await apply(bot, approved, partial(lifecycle.supersede, why=NOW_WATCH_ONLY))
        return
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
    by_push_result = partial(lifecycle.fail, why=failure) if failure else lifecycle.mark_tagged
    # A push can fail and still land, or lose a race, so what the remote has decides first.
    try:
        await sync_and_supersede(bot, group)
    except GitError:
        await apply(bot, approved, by_push_result)
        raise
    # If the branch changed just before the push, that explains a failure better than git's error does.
    if not failure or not await _supersede_if_ruled_out(bot, project, approved):
        await apply(bot, approved, by_push_result)


async def _checks_have_passed(bot: Bot, project: Project, request: Request) -> bool:
    if request.is_followed_by_ci_watcher:
        return False
    checks, next_poll_at = await read_checks(bot, project, request)
    await apply(bot, request, partial(ci_results.apply_checks_at_gate, checks=checks, next_poll_at=next_poll_at))
    return checks.progress == Progress.PASSED


def _make_tag(bot: Bot, project: Project, mirror: Mirror, request: Request) -> tuple[str, str]:
    """Return the tag object's text and id. Blocks on git."""
    text = request.push.tag_object
    if text is None:  # else a crash interrupted its push, which may yet land
        text = tag_object(request, bot.config.tagger_name, bot.config.tagger_email, int(time.time()))
        if project.signing_key:
            text = sign(text, project.signing_key, bot.mirrors.processes)
    return text, mirror.write_tag(text)


async def _supersede_if_ruled_out(bot: Bot, project: Project, request: Request) -> bool:
    stored = await bot.histories.load(project)
    why = await bot.mirrors.call(_obstacle, stored, bot.mirrors[project.repository_key], request)
    if why:
        existing = stored.history.tags.get(request.tag) if stored.history else None
        is_own_tag = existing is not None and existing.object in request.push.tag_ids
        await apply(bot, request, lifecycle.mark_tagged if is_own_tag else partial(lifecycle.supersede, why=why))
    return bool(why)


def _obstacle(stored: StoredProject, mirror: Mirror, request: Request) -> str | None:
    """Return why the request can no longer be tagged, or None if it can. Blocks on git."""
    project, _, summary, history = stored
    if request.repository != project.repository_key:
        return lifecycle.URL_CHANGED
    if summary is None or history is None:
        return "The project's settings have changed."
    if existing := history.tags.get(request.tag):
        return f"{code(request.tag)} already exists, on commit {code(existing.commit[:7])}."
    if not project.releases_from(request.branch, summary.branch):
        return f"{code(request.branch)} is no longer a release branch."
    head = mirror.current.branches.get(request.branch)
    if not head:
        return f"The branch {code(request.branch)} has been deleted."
    if not mirror.commit(head).contains(request.commit):
        return f"Commit {code(request.commit[:7])} is no longer on {code(request.branch)}."
    paths, known_facts = project.versioning.paths, summary.facts if summary.head == request.commit else {}
    commit = RecordedCommit(request.commit, paths, known_facts, mirror.commit(request.commit, paths))
    context = VersionContext(history, commit, project.versioning.day_at(time.time()))
    findings = with_warnings(request.tag, check_new_tag(request.tag, context), context)
    losses = (each for each in findings if each.code in _UNSAFE_IF_UNSEEN)
    confirmed = request.asked.warnings
    new_losses = (loss for loss in losses if not any(each.covers(loss.code, loss.message) for each in confirmed))
    blocking = first_error(findings) or next(new_losses, None)
    return blocking and f"{code(request.tag)} now {blocking.headline} (`{blocking.code}`). {blocking.message}"
