"""The outbox entries that go to a forge: commit statuses and Releases."""

from functools import partial

from bot.basics.call_failures import Blocked, CallFailed, Rejected
from bot.config.project import Project
from bot.forges.api import Refused
from bot.forges.protocol import Release, Status
from bot.messages.links import links
from bot.model.audit import AuditEvent, RequestAction
from bot.model.ci_runs import STATUS_PREFIX
from bot.model.notes import markdown
from bot.model.request import Request
from bot.model.tag_text import release_text
from bot.model.transitions import lifecycle
from bot.releases.apply_transition import apply
from bot.runtime import Bot
from bot.schemes.base.findings import Finding
from bot.store import repositories, requests
from bot.store.outbox import Entry
from bot.store.payloads import CommitStatus, ForgeRelease

# About an hour of trying. A Release that fails so long would otherwise hold up the later ones for good.
RELEASE_ATTEMPTS = 60


async def send_to_forge(bot: Bot, entry: Entry) -> None:
    project = bot.project(entry.project)
    if project is None:
        raise Rejected("the project is no longer configured")
    match entry.payload:
        case CommitStatus() as status:
            await _status(bot, project, status)
        case ForgeRelease(key):
            request = await bot.db.read(requests.get, key)
            assert request is not None
            try:
                await _release(bot, project, request)
            except CallFailed as error:
                if not isinstance(error, Blocked | Rejected) and entry.attempts < RELEASE_ATTEMPTS:
                    raise
                if isinstance(error, Refused) and error.status == 401 and not entry.attempts:
                    raise CallFailed(str(error)) from None  # try again, because a GitHub App's next token may work
                event = AuditEvent(RequestAction.RELEASE_REFUSED, None, str(error))
                await apply(bot, request, partial(lifecycle.record, event=event))


async def _status(bot: Bot, project: Project, payload: CommitStatus) -> None:
    if project.watch_only:  # The status was queued before the setting was turned on.
        return
    version, error, commit = payload.version, payload.error, payload.commit
    if error:
        description = f"{version or payload.file} {error.headline}. {error.fix or ''}".replace("`", "").strip()
    else:
        description = f"{version} passes." if version else "The version is unchanged."
    page = links(project, await bot.db.read(repositories.get, project.repository_key)).commit(commit)
    url = page or bot.settings.api_url(project) or ""
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            await forge.set_status(
                Status(commit, payload.branch, STATUS_PREFIX + project.name, not error, description, url)
            )
    except Refused as refusal:
        if refusal.status in (400, 422):  # about this one status, as when its branch is gone
            raise Rejected(str(refusal)) from None
        raise


async def _release(bot: Bot, project: Project, request: Request) -> None:
    if project.watch_only:
        raise Rejected("The project is now watch-only")
    stored = await bot.histories.load(project)
    history = stored.history
    if history is None or request.tag not in history.tags:
        # Given a missing tag, a forge would create it.
        deleted = history and any(tag.name == request.tag for tag in history.deleted_tags)
        raise (Rejected("The tag has been deleted") if deleted else CallFailed("the tag has not been fetched yet"))
    version, latest = history.parse(request.tag, request.commit), history.last_final()
    release = Release(
        tag=request.tag,
        body=release_text(request, markdown(links(project, stored.repository))),
        prerelease=not isinstance(version, Finding) and version.prerelease,
        latest=project.mark_latest and latest is not None and latest.tag.name == request.tag,
        draft=project.create_release == "draft",
    )
    async with bot.forges.of(bot.settings, project) as forge:
        await forge.create_release(release)
