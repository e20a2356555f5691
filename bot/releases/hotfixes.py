"""Finding the maintenance branches that have something to release."""

from bot.config.project import Project
from bot.history.stored_answers import fresh_view, mirror_for
from bot.model.actor import Actor
from bot.model.release_spec import ReleaseKind, ReleaseSpec
from bot.releases.drafting import Draft, draft
from bot.runtime import Bot

BRANCHES_COMPARED = 20


async def unreleased_hotfixes(bot: Bot, project: Project, requester: Actor, note: str) -> tuple[list[Draft], int]:
    """Return a draft for each release branch with unreleased changes, and how many branches were not compared."""
    view = await fresh_view(bot, project)
    mirror, main = await mirror_for(bot, view, whole=True), view.summary.branch
    heads = {
        name: head
        for name, head in mirror.current.branches.items()
        if name != main and project.releases_from(name, main)
    }
    released = {each.tag.commit for each in view.history.descending() if not each.version.prerelease}
    untagged = await bot.mirrors.call(
        mirror.describe, {name: head for name, head in heads.items() if head not in released}
    )
    newest_first = sorted(untagged, key=lambda each: each.created, reverse=True)
    drafts = [
        await draft(bot, view, ReleaseSpec(ReleaseKind.HOTFIX, ref=each.name, note=note), requester, key="")
        for each in newest_first[:BRANCHES_COMPARED]
    ]
    with_changes = [each for each in drafts if each.request and each.request.asked.change_count]
    return with_changes, len(newest_first[BRANCHES_COMPARED:])
