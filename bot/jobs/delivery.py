"""Emptying the outbox: each lane in order and at its rate, and no lane waiting for another."""

import asyncio
import time
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from bot.basics.call_failures import Blocked, CallFailed, Rejected, Throttled
from bot.basics.errors import StoreUnavailable
from bot.basics.logs import log
from bot.config.http import HTTP_SECONDS
from bot.config.scalver_toml import Project
from bot.jobs.dispatcher import Dispatcher, Job
from bot.jobs.forge_delivery import send_to_forge
from bot.messages.from_outbox import Outgoing, as_new_post, compose
from bot.runtime import Bot
from bot.slack.client import NOT_INVITED, CannotEdit, UnknownRefusal
from bot.store import outbox, projects, requests, warned_tags
from bot.store.database import Transaction
from bot.store.outbox import Entry
from bot.store.payloads import Card, Greeting, Outage, TagNotice, Unreadable

# More tag notices than this in one queue are sent as a digest.
DIGEST_ABOVE = 10
DIGEST_AT_MOST = 2000
# New projects in one channel share a greeting, if their first syncs end within this time.
GREETING_PATIENCE_SECONDS = 120
GREETING_LOOK_SECONDS = 3
# Slack allows a channel about one post a second, and short bursts.
POST_SECONDS = 1.0
BURST = 5
RECORD_RETRY_SECONDS = 0.2
# A message that Slack refuses with an unknown error is set aside at this attempt, so that its channel can go on.
UNKNOWN_REFUSAL_ATTEMPTS = 3
LONGEST_BACKOFF_SECONDS = 60
LONGEST_BLOCKED_SECONDS = 300


class NextUp(NamedTuple):
    entries: list[Entry]  # those that the lane's next message covers
    holds: dict[str, float]  # the rate limits in force


class OutboxSender:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self.dispatcher = Dispatcher(bot, outbox.MAIL, self._due, self._empty)

    async def _due(self) -> list[Job]:
        lanes = await self._bot.db.read(outbox.lanes)
        return [Job(lane, at, host=self._host(lane)) for lane, at in lanes.items()]

    def _host(self, lane: str) -> str:
        if not lane.startswith(outbox.FORGE_LANES):
            return "Slack"
        project = self._bot.project(lane.rpartition(":")[2])
        return (project and self._bot.settings.api_url(project)) or ""

    async def _empty(self, lane: str) -> float:
        """Send until the lane is empty or must wait, and return for how long."""
        while self._bot.is_current:
            entries, holds = await self._bot.db.read(_next_up, lane)
            if not entries or entries[0].not_before > time.time():
                return 0
            if await self._more_greetings_are_coming(entries):
                return min(GREETING_LOOK_SECONDS, 0.2 + (time.time() - entries[0].created_at) / 10)
            try:
                if wait := await self._send(entries, holds):
                    return wait
                self._bot.metrics.messages.labels("sent").inc()
            except UnknownRefusal as refusal:
                is_last_attempt = entries[0].attempts + 1 >= UNKNOWN_REFUSAL_ATTEMPTS
                await self._failed(entries, Rejected(f"{outbox.SET_ASIDE}{refusal}") if is_last_attempt else refusal)
            except CallFailed as failure:
                await self._failed(entries, failure)
            except StoreUnavailable:
                raise
            except Exception as fault:
                log.error("a message could not be made", lane=lane, entry=entries[0].id, exc_info=fault)
                await self._failed(entries, Rejected("an internal error, which is in the bot's log"))
        return 0

    async def _more_greetings_are_coming(self, entries: list[Entry]) -> bool:
        first = entries[0]
        if not isinstance(first.payload, Greeting) or time.time() - first.created_at > GREETING_PATIENCE_SECONDS:
            return False
        neighbours = self._bot.config.by_channel.get(first.lane, [])
        return len(neighbours) > 1 and await self._bot.db.read(_greetings_can_wait, entries, neighbours)

    async def _send(self, entries: list[Entry], holds: dict[str, float]) -> float:
        bot, lane, now = self._bot, entries[0].lane, time.time()
        if isinstance(entries[0].payload, Unreadable):
            raise Rejected("its stored form cannot be read")
        if lane.startswith(outbox.FORGE_LANES):
            await send_to_forge(bot, entries[0])
            await bot.db.write(outbox.mark_sent, [entries[0].id])
            return 0
        if (outgoing := await compose(bot, entries)) is None:
            await bot.db.write(outbox.mark_sent, [each.id for each in entries])
            return 0
        paced_until = holds.get(lane, 0) - (BURST - 1) * POST_SECONDS if outgoing.ts is None else 0
        if (wait := max(paced_until, holds.get(outgoing.method, 0)) - now) > 0:
            return wait
        if bot.db.has_replicas and not await bot.db.write(outbox.lease, entries[0], HTTP_SECONDS + 1):
            return RECORD_RETRY_SECONDS
        try:
            ts = await bot.slack.send(lane, outgoing.message, outgoing.ts, outgoing.thread_ts)
        except CannotEdit:
            outgoing = await as_new_post(bot, outgoing)
            ts = await bot.slack.send(lane, outgoing.message)
        paced_until = max(holds.get(lane, 0), time.time()) + POST_SECONDS
        while True:  # Slack has the message, so giving up on the database here would send it again
            try:
                await bot.db.write(_sent, entries, outgoing, ts, paced_until)
                return 0
            except StoreUnavailable:
                await asyncio.sleep(RECORD_RETRY_SECONDS)

    async def _failed(self, entries: list[Entry], failure: CallFailed) -> None:
        db, first, error = self._bot.db, entries[0], str(failure)
        self._bot.metrics.messages.labels(failure.outcome).inc()
        stuck = isinstance(failure, Blocked | Rejected)
        report = log.error if stuck else log.warning
        report(
            "undeliverable message" if stuck else "message delayed",
            lane=first.lane,
            project=first.project,
            error=error,
        )
        if isinstance(failure, Rejected):
            await db.write(outbox.give_up, [each.id for each in entries], error)
            return
        if isinstance(failure, Throttled):
            until = time.time() + failure.seconds
            if not first.lane.startswith(outbox.FORGE_LANES):  # a forge's limit is its token's
                await db.write(outbox.hold, failure.method, until)
        else:
            longest = LONGEST_BLOCKED_SECONDS if stuck and error not in NOT_INVITED else LONGEST_BACKOFF_SECONDS
            until = time.time() + min(2 ** min(first.attempts, 10) / 2, longest)
        await db.write(outbox.postpone, first, until, error, stuck)


def _next_up(transaction: Transaction, lane: str) -> NextUp:
    queue = outbox.queue(transaction, lane, DIGEST_ABOVE + 1)
    if not queue:
        return NextUp([], {})
    first = queue[0]
    if isinstance(first.payload, Card):  # one drawing serves all the changes that have queued up
        entries = list(takewhile(lambda each: each.payload == first.payload, queue))
    elif isinstance(first.payload, Greeting):
        entries = [
            each for each in outbox.queue(transaction, lane, DIGEST_AT_MOST) if isinstance(each.payload, Greeting)
        ]
    elif isinstance(first.payload, TagNotice) and len(queue) > DIGEST_ABOVE:
        run = takewhile(
            lambda each: isinstance(each.payload, TagNotice), outbox.queue(transaction, lane, DIGEST_AT_MOST)
        )
        entries = [each for each in run if each.project == first.project]
        entries = entries if len(entries) > DIGEST_ABOVE else [first]
    else:
        entries = [first]
    return NextUp(entries, outbox.held_until(transaction, [lane, "chat.postMessage", "chat.update"]))


def _greetings_can_wait(transaction: Transaction, greetings: list[Entry], neighbours: list[Project]) -> bool:
    """While the channel's other projects are on their first sync, and nothing pressing is behind them."""
    synced = projects.count_synced(transaction, neighbours)
    queue = outbox.queue(transaction, greetings[0].lane, DIGEST_AT_MOST)
    has_grown = sum(isinstance(each.payload, Greeting) for each in queue) > len(greetings)
    is_pressing = any(not isinstance(each.payload, Greeting | Outage) for each in queue)
    return (synced < len(neighbours) or has_grown) and not is_pressing


def _sent(transaction: Transaction, entries: list[Entry], outgoing: Outgoing, ts: str, paced_until: float) -> None:
    channel, project, payload = entries[0].lane, entries[0].project, entries[0].payload
    if isinstance(payload, Card) and ts != outgoing.ts:
        requests.place_card(transaction, payload.key, channel, ts)
    for each in entries:
        if isinstance(each.payload, TagNotice) and each.payload.is_warning:
            # A digest is the thread of all its warnings, and has no buttons to take off.
            notice = each.payload if len(entries) == 1 else replace(each.payload, offers=[])
            warned_tags.place(transaction, project, notice, channel, ts)
    outbox.mark_sent(transaction, [each.id for each in entries])
    if outgoing.ts is None:
        outbox.hold(transaction, channel, paced_until)
