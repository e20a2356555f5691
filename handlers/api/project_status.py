"""The answer to GET /api/v1/projects/{name}. It comes from stored history, so it works while the forge is down."""

import asyncio
import time
from contextlib import suppress
from functools import partial

from bot.basics.errors import GitError
from bot.config.project import Project
from bot.history.recorded_commit import NotRecorded, RecordedCommit
from bot.history.stored_answers import ProjectView, ask, mirror_for, view
from bot.model.options import Options
from bot.runtime import Bot
from bot.store import freeze_bookings, freezes, requests
from bot.versioning.judge import propose
from handlers.api import documents
from handlers.api.documents import Document

CHANGES_LISTED = 200
# The list of changes needs the mirror. Without it for this long, the answer has only their number.
MIRROR_SECONDS = 3


async def project_status(bot: Bot, project: Project) -> Document:
    current = await view(bot, project)
    proposal, target = await ask(bot, current, None, partial(propose, Options()))
    latest = current.history.last_final()
    open_requests = await bot.db.read(requests.in_states, projects=[project.name])
    followed = await bot.db.read(requests.last_followed, project.name)
    pipeline = followed and followed.ci.pipeline and documents.pipeline_document(followed.ci.pipeline)
    listed_freezes = await _freezes(bot, project)
    return {
        "project": project.name,
        "latest": latest.tag.name if latest else None,
        "next": proposal.tag,
        "reason": proposal.reason,
        "findings": list(map(documents.finding_document, proposal.findings)),
        "branch": target.branch,
        "commit": target.commit or None,
        "unreleased": await _unreleased(bot, current, latest.tag.commit if latest else None),
        "open_requests": list(map(documents.request_document, open_requests)),
        "frozen": any(each["active"] for each in listed_freezes),
        "freezes": listed_freezes,
        "pipeline": {"tag": followed.tag, **pipeline} if followed and pipeline else None,
        "synced_at": documents.timestamp(current.synced_at),
        "sync_error": current.repository.error or None,
    }


async def _freezes(bot: Bot, project: Project) -> list[Document]:
    immediate = await bot.db.read(freezes.latest_immediate, project.name)
    now = time.time()
    bookings = await bot.db.read(freeze_bookings.unfinished, [project.name], now)
    # Another replica's clock may be ahead, and an immediate freeze applies whatever its start says.
    running = (
        [immediate._replace(starts_at=min(immediate.starts_at, now))] if immediate and immediate.covers(now) else []
    )
    return [
        *(documents.freeze_document(each, None, now) for each in running),
        *(documents.freeze_document(each.freeze, each.number, now) for each in bookings),
    ]


async def _unreleased(bot: Bot, current: ProjectView, since: str | None) -> Document:
    head, paths = current.summary.head, current.project.versioning.paths
    if not head:
        return {"count": 0, "changes": []}
    with suppress(GitError, TimeoutError):
        mirror = await asyncio.wait_for(asyncio.shield(mirror_for(bot, current)), MIRROR_SECONDS)
        added = (await bot.mirrors.call(mirror.difference, since, head, paths)).added
        listed = [{"commit": each.commit, "subject": each.subject, "breaking": each.breaking} for each in added]
        return {"count": len(added), "changes": listed[:CHANGES_LISTED]}
    with suppress(NotRecorded):
        stored = RecordedCommit(head, paths, current.summary.facts).difference_summary(since or "")
        return {"count": stored.added, "changes": None}
    return {"count": None, "changes": None}
