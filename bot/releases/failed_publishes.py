"""Releases whose pipeline has failed. A failure counts until a rerun passes or a later release replaces it."""

from bot.config.project import Project
from bot.model.request import Request
from bot.releases.apply_transition import queue_card
from bot.runtime import Bot
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from bot.store import requests
from bot.store.database import Transaction

# A card is redrawn if one of this many newest tags has replaced its release.
_NEW_TAGS = 5


async def unfixed(bot: Bot, project: Project, history: History) -> list[Request]:
    """Return the requests whose tags still exist, and whose failed pipelines nothing has fixed."""
    failed = await bot.db.read(requests.with_failed_pipeline, project.name)
    return [each for each in failed if each.tag in history.tags and not replacement_of(each, history)]


def replacement_of(request: Request, history: History) -> str | None:
    """Return the first higher tag that was made after the request's. A pre-release does not replace a final release."""
    version, tag = history.parse(request.tag, request.commit), history.tags.get(request.tag)
    if isinstance(version, Finding) or tag is None:
        return None
    higher = {each.tag.name for each in history.above(version.key) if version.prerelease or not each.version.prerelease}
    arrived_later = []
    for name in reversed(history.tags):
        if name == tag.name:
            break
        arrived_later.append(name)
    return next((name for name in reversed(arrived_later) if name in higher), None)


async def redraw_replaced_cards(bot: Bot, project: Project) -> None:
    """Update the cards of failed releases that a new tag has just replaced."""
    failed = await bot.db.read(requests.with_failed_pipeline, project.name)
    if not failed or (history := (await bot.histories.load(project)).history) is None:
        return
    new_tags = {tag.name for tag in history.newest_tags()[-_NEW_TAGS:]}

    def queue_cards(transaction: Transaction) -> None:
        for request in failed:
            if replacement_of(request, history) in new_tags:
                queue_card(transaction, request, project.channel)

    await bot.db.write(queue_cards)
