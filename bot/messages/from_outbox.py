"""Turning outbox entries into a Slack message for their lane."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.messages import notices, threads
from bot.messages.cards import card
from bot.messages.links import links
from bot.messages.mentions import without_needless_mentions
from bot.model.actor import Actor
from bot.model.forge_addresses import Links
from bot.releases.failed_publishes import replacement_of
from bot.runtime import Bot
from bot.slack.blocks import Message
from bot.store import freezes, repositories, requests, warned_tags
from bot.store.outbox import Entry
from bot.store.payloads import Card, CardReply, Greeting, OffersEnded, Settled, TagNotice


class Outgoing(NamedTuple):
    message: Message
    ts: str | None = None  # the message to edit
    thread_ts: str | None = None  # the message to reply to
    known_people: Sequence[Actor] = ()  # Their names need no lookup in Slack.

    @property
    def method(self) -> str:
        return "chat.update" if self.ts else "chat.postMessage"


async def compose(bot: Bot, entries: list[Entry]) -> Outgoing | None:
    """None if there is no longer anything to say."""
    outgoing = await _draft(bot, entries)
    return await as_new_post(bot, outgoing) if outgoing and outgoing.ts is None else outgoing


async def as_new_post(bot: Bot, outgoing: Outgoing) -> Outgoing:
    """Prepare a message for posting, which notifies people, unlike an edit."""
    message = await without_needless_mentions(bot, outgoing.message, outgoing.known_people)
    return outgoing._replace(message=message, ts=None)


async def _draft(bot: Bot, entries: list[Entry]) -> Outgoing | None:
    first = entries[0]
    payload, project = first.payload, bot.project(first.project)
    pages = links(project, await bot.db.read(repositories.get, project.repository_key)) if project else Links()
    if isinstance(payload, Card | CardReply):
        request = await bot.db.read(requests.get, payload.key)
        assert request is not None
        # If the project has moved, its old channel may be dead, so the card is posted anew.
        card_ts = request.card.ts if request.card.channel == first.lane else None
        if isinstance(payload, Card):
            history = (await bot.histories.load(project)).history if project and request.ci.pipeline_failed else None
            replaced_by = replacement_of(request, history) if history else None
            drawn = card(request, pages, project, await bot.db.read(freezes.active, first.project), replaced_by)
            return Outgoing(drawn, card_ts, known_people=[request.requester, *request.approval.votes])
        said = await threads.reply(bot, request, payload, pages)
        return Outgoing(said, thread_ts=card_ts) if said else None
    if isinstance(payload, Settled | OffersEnded):
        return await _about_warning(bot, first, payload, pages)
    if isinstance(payload, Greeting) and len(entries) > 1:
        greetings = {each.project: each.payload for each in entries if isinstance(each.payload, Greeting)}
        return Outgoing(notices.greeting_for_all(greetings))
    if len(entries) > 1:
        tags = [each.payload for each in entries if isinstance(each.payload, TagNotice)]
        return Outgoing(notices.digest(first.project, tags))
    if isinstance(payload, TagNotice) and project and project.follow_pipeline:
        return Outgoing(notices.tag(first.project, payload, pages, has_pipeline=True))
    return Outgoing(notices.WORDING[type(payload)](first.project, payload, pages))


async def _about_warning(bot: Bot, entry: Entry, payload: Settled | OffersEnded, pages: Links) -> Outgoing | None:
    thread = await bot.db.read(warned_tags.thread, entry.project, payload.tag, payload.commit)
    if thread is None:
        return None
    warning_ts = thread.message_ts if thread.channel == entry.lane else None  # else the project has moved
    if isinstance(payload, Settled):
        return Outgoing(notices.settled(entry.project, payload, pages), thread_ts=warning_ts)
    plain = notices.tag(entry.project, replace(thread.notice, offers=[]), pages)
    return Outgoing(plain, warning_ts) if warning_ts and thread.notice.offers else None
