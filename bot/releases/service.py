"""Opening a release request. Every way in calls this module, so the same rules apply to all of them.

The caller has already checked that the requester may ask. `bot.releases.decisions` has what can be done to a request.
"""

import re
from contextlib import suppress
from typing import NamedTuple

from bot.basics.call_failures import CallFailed
from bot.basics.errors import InputError
from bot.config.project import Project
from bot.history.stored_answers import fresh_view
from bot.model.actor import Actor
from bot.model.approval_policy import why_unapprovable
from bot.model.audit import AuditEvent, RequestAction
from bot.model.options import Options
from bot.model.release_spec import ReleaseKind, ReleaseSpec
from bot.model.request import Request
from bot.releases.apply_transition import queue_card, record_events
from bot.releases.drafting import Draft, draft
from bot.runtime import Bot
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.slack.people import UserDirectory
from bot.store import outbox, requests
from bot.store.database import Transaction


class Submission(NamedTuple):
    """One attempt to open a request."""

    spec: ReleaseSpec
    requester: Actor
    key: str  # the same for a replay of this attempt, and for nothing else
    confirmed: bool = False  # whether the requester has said `anyway`
    expected_tag: str | None = None  # the version that the requester was shown. No other is requested
    repeats: Request | None = None  # the ended request that this one asks for again


class Opened(NamedTuple):
    request: Request
    is_new: bool


class NoValidVersion(NamedTuple):
    """There is no version to request, or the named one does not pass."""

    draft: Draft


class VersionChanged(NamedTuple):
    """The version is no longer the one that the requester was shown."""

    draft: Draft


class NeedsConfirmation(NamedTuple):
    draft: Draft
    request: Request


NotOpened = NoValidVersion | VersionChanged | NeedsConfirmation


async def submit(bot: Bot, project: Project, submission: Submission) -> Opened | NotOpened:
    """Open a request, or return why none was opened. Raises InputError or GitError if that cannot be decided."""
    refuse_if_watch_only(project)
    if replayed := await bot.db.read(requests.get, submission.key):
        return Opened(replayed, is_new=False)
    await require_enough_approvers(bot, project, submission.requester)
    prepared = await prepare(bot, project, submission)
    return await bot.db.write(open_request, prepared) if isinstance(prepared, Request) else prepared


async def prepare(bot: Bot, project: Project, submission: Submission) -> Request | NotOpened:
    """Sync the repository, and return the request that would be opened. Nothing is stored."""
    refuse_if_watch_only(project)
    view = await fresh_view(bot, project)
    spec = _spec_to_repeat(submission.repeats, view.history) if submission.repeats else submission.spec
    drafted = await draft(bot, view, spec, submission.requester, submission.key)
    if drafted.request is None:
        return NoValidVersion(drafted)
    if submission.expected_tag not in (None, drafted.request.tag):
        return VersionChanged(drafted)
    if drafted.request.asked.needs_anyway and not submission.confirmed:
        return NeedsConfirmation(drafted, drafted.request)
    return drafted.request


def open_request(transaction: Transaction, request: Request) -> Opened:
    """Store a prepared request and queue its card. A replay, or asking twice, returns the first request."""
    outbox.retry_blocked(transaction, request.card.channel)  # the bot may have been invited to the channel since
    if duplicate := requests.find_duplicate(transaction, request):
        return Opened(duplicate, is_new=False)
    stored = requests.insert(transaction, request)
    if stored is None:
        return Opened(requests.lock(transaction, request.key), is_new=False)
    detail = " ".join(filter(None, [stored.asked.spec.note, stored.asked.spec.run_url]))
    record_events(transaction, stored, (AuditEvent(RequestAction.REQUESTED, stored.requester, detail),))
    queue_card(transaction, stored, stored.card.channel)
    return Opened(stored, is_new=True)


async def require_enough_approvers(bot: Bot, project: Project, requester: Actor) -> None:
    """Raise InputError if too few people could approve. If Slack cannot say, the request may go ahead."""
    policy = project.approval_policy
    why = why_unapprovable(policy, requester.id)
    with suppress(CallFailed):
        # A cached answer is good enough to allow the request, and only a fresh one to refuse it.
        if not why and await bot.cached_users.count_eligible_approvers(policy, requester.id) < policy.needed:
            able = await UserDirectory(bot.slack).count_eligible_approvers(policy, requester.id)
            why = why_unapprovable(policy, requester.id, able)
    if why:
        raise InputError(why)


def refuse_if_watch_only(project: Project) -> None:
    if project.watch_only:
        raise InputError(
            f"{project.name} is watch-only, so the bot does not tag it. "
            "To release from Slack, remove `watch_only` from its settings and list its `approvers`."
        )


def _spec_to_repeat(earlier: Request, history: History) -> ReleaseSpec:
    """Return what "Request again" asks for.

    A named tag is requested again while it is free. Once it is taken, a final version is replaced by the next final
    version, and a pre-release by the next pre-release with the same label.
    """
    spec, version = earlier.asked.spec._replace(run_url=None), history.parse(earlier.tag, earlier.commit)
    if spec.kind != ReleaseKind.RELEASE or isinstance(version, Finding):
        return spec
    # Earlier releases did not store the name. Without options, only a name can have given a pre-release.
    if spec.tag is None and not (version.prerelease and spec.options == Options()):
        return spec
    if version.identity not in history.by_identity and version.identity not in history.deleted:
        return spec._replace(tag=earlier.tag)
    label = re.match("[A-Za-z]{1,32}", version.pre or "")
    return spec._replace(tag=None, options=Options(pre=(label[0] if label else "rc") if version.prerelease else None))
