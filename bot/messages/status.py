"""`/scalver status`: a line for each project."""

import time
from collections.abc import Sequence
from contextlib import suppress

from bot.basics.text import count
from bot.config.project import Project
from bot.history.recorded_commit import NotRecorded, RecordedCommit
from bot.history.stored_answers import load
from bot.messages.answers import ago, card_link
from bot.messages.cards import ICONS, frozen, publish_failure
from bot.messages.freezes import status_parts
from bot.model.request import Request
from bot.releases import failed_publishes
from bot.runtime import Bot
from bot.slack.blocks import Message, listings, message, moment, name, section
from bot.store import freezes, schedules, warned_tags

PROJECTS_SHOWN = 80


async def status(bot: Bot, projects: Sequence[Project], open_requests: Sequence[Request]) -> Message:
    archives = await bot.slack.archives() if open_requests else ""
    lines = []
    for project in projects[:PROJECTS_SHOWN]:
        asked = [
            f"{ICONS[each.state]} {card_link(each, archives)} for {name(each.tag)}"
            for each in open_requests
            if each.project == project.name
        ]
        findings = len((await bot.db.read(warned_tags.tally, project)).open)
        warned = [f"⚠️ {count(findings, 'open warning')}"] if findings else []
        lines.append(
            " · ".join(
                [f"*{project.name}*", *await _releases(bot, project), *asked, *warned, *await _calendar(bot, project)]
            )
        )
    headline = f"Status of {projects[0].name if len(projects) == 1 else count(len(projects), 'project')}"
    return message(headline, section(f"*{headline}*"), *listings(lines, len(projects)))


async def _calendar(bot: Bot, project: Project) -> list[str]:
    freeze = await bot.db.read(freezes.active, project.name)
    firing = await bot.db.read(schedules.next_time, project.name) if project.schedule else None
    return [
        *([frozen(freeze)] if freeze else []),
        *await status_parts(bot, project),
        *([f"🗓️ next scheduled {moment(firing)}"] if firing else []),
    ]


async def _releases(bot: Bot, project: Project) -> list[str]:
    project, repository, summary, history = await load(bot, project)
    trouble = ["🔌 the repository cannot be reached"] if repository.error else []
    if summary is None or history is None:
        return trouble or ["not synced yet"]
    failures = [
        f"❌ {publish_failure(each, name(each.tag))}" for each in await failed_publishes.unfixed(bot, project, history)
    ]
    if (latest := history.last_final()) is None:
        return [*failures, "no release yet", *trouble]
    tag = latest.tag
    parts = [f"{name(tag.name)}, {ago(time.time() - tag.created)}" if tag.created else name(tag.name)]
    with suppress(NotRecorded):
        added = (
            RecordedCommit(summary.head, project.versioning.paths, summary.facts).difference_summary(tag.commit).added
        )
        if added or not failures:
            parts.append(count(added, "unreleased change") if added else "nothing unreleased")
    return failures + parts + trouble
