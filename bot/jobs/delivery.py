"""Sending the outbox. Each lane (a queue) is sent in order and within its rate limit, independently of the others."""

import asyncio
import time
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from bot.basics.call_failures import Blocked, CallFailed, Rejected, Throttled
from bot.basics.errors import StoreUnavailable
from bot.basics.logs import log
from bot.config.http import HTTP_SECONDS
from bot.config.project import Project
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
DIGEST_THRESHOLD = 10
MAX_DIGEST_ENTRIES = 2000
# New projects in one channel share a greeting, if their first syncs end within this time.
GREETING_MAX_WAIT_SECONDS = 120
GREETING_POLL_SECONDS = 3
# Slack allows a channel about one post a second, and short bursts.
POST_INTERVAL_SECONDS = 1.0
BURST_POSTS = 5
RECORD_RETRY_SECONDS = 0.2
# A message that Slack refuses with an unknown error is set aside at this attempt, so that its channel can go on.
UNKNOWN_REFUSAL_ATTEMPTS = 3
MAX_BACKOFF_SECONDS = 60
MAX_BLOCKED_BACKOFF_SECONDS = 300


class _Batch(NamedTuple):
    entries: list[Entry]  # The entries that are sent together as one message.
    rate_limits: dict[str, float]  # When each limit ends, by channel or Slack method.


class OutboxSender:
    """Sends outbox entries to Slack and to the forges, with one job for each lane."""

    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self.dispatcher = Dispatcher(bot, outbox.TOPIC, self._find_jobs, self._drain_lane)

    async def _find_jobs(self) -> list[Job]:
        lanes = await self._bot.db.read(outbox.pending_lanes)
        return [Job(lane, at, host=self._host(lane)) for lane, at in lanes.items()]

    def _host(self, lane: str) -> str:
        """Return the name under which the dispatcher counts this lane's connections."""
        if not _is_forge_lane(lane):
            return "Slack"
        project = self._bot.project(lane.rpartition(":")[2])
        return (project and self._bot.settings.api_url(project)) or ""

    async def _drain_lane(self, lane: str) -> float:
        """Send until the lane is empty or has to wait. Return the seconds until it should run again."""
        while self._bot.is_current:
            entries, rate_limits = await self._bot.db.read(_next_batch, lane)
            if not entries or entries[0].not_before > time.time():
                return 0
            if await self._more_greetings_are_coming(entries):
                return min(GREETING_POLL_SECONDS, 0.2 + (time.time() - entries[0].created_at) / 10)
            try:
                if wait := await self._send(entries, rate_limits):
                    return wait
                self._bot.metrics.messages.labels("sent").inc()
            except UnknownRefusal as refusal:
                is_last_attempt = entries[0].attempts + 1 >= UNKNOWN_REFUSAL_ATTEMPTS
                await self._record_failure(
                    entries, Rejected(f"{outbox.SET_ASIDE}{refusal}") if is_last_attempt else refusal
                )
            except CallFailed as failure:
                await self._record_failure(entries, failure)
            except StoreUnavailable:
                raise
            except Exception as error:
                log.error("a message could not be made", lane=lane, entry=entries[0].id, exc_info=error)
                await self._record_failure(entries, Rejected("an internal error (see the bot's log)"))
        return 0

    async def _more_greetings_are_coming(self, entries: list[Entry]) -> bool:
        first = entries[0]
        if not isinstance(first.payload, Greeting) or time.time() - first.created_at > GREETING_MAX_WAIT_SECONDS:
            return False
        channel_projects = self._bot.config.by_channel.get(first.lane, [])
        return len(channel_projects) > 1 and await self._bot.db.read(_greetings_can_wait, entries, channel_projects)

    async def _send(self, entries: list[Entry], rate_limits: dict[str, float]) -> float:
        """Send the entries as one message. Return 0 if that is done, or else the seconds to wait before a retry."""
        first = entries[0]
        if isinstance(first.payload, Unreadable):
            raise Rejected("the stored message cannot be read")
        if not _is_forge_lane(first.lane):
            return await self._send_to_slack(entries, rate_limits)
        await send_to_forge(self._bot, first)
        await self._bot.db.write(outbox.mark_sent, [first.id])
        return 0

    async def _send_to_slack(self, entries: list[Entry], rate_limits: dict[str, float]) -> float:
        bot, channel, now = self._bot, entries[0].lane, time.time()
        outgoing = await compose(bot, entries)
        if outgoing is None:  # There is no longer anything to say.
            await bot.db.write(outbox.mark_sent, [each.id for each in entries])
            return 0
        if (wait := _earliest_send_time(outgoing, channel, rate_limits) - now) > 0:
            return wait
        if bot.db.has_replicas and not await bot.db.write(outbox.lease, entries[0], HTTP_SECONDS + 1):
            return RECORD_RETRY_SECONDS
        try:
            ts = await bot.slack.send(channel, outgoing.message, outgoing.ts, outgoing.thread_ts)
        except CannotEdit:
            outgoing = await as_new_post(bot, outgoing)
            ts = await bot.slack.send(channel, outgoing.message)
        paced_until = max(rate_limits.get(channel, 0), time.time()) + POST_INTERVAL_SECONDS
        await self._record_sent_with_retries(entries, outgoing, ts, paced_until)
        return 0

    async def _record_sent_with_retries(
        self, entries: list[Entry], outgoing: Outgoing, ts: str, paced_until: float
    ) -> None:
        """Retry until the database answers. Slack has the message, so giving up would send it a second time."""
        while True:
            try:
                await self._bot.db.write(_record_sent, entries, outgoing, ts, paced_until)
                return
            except StoreUnavailable:
                await asyncio.sleep(RECORD_RETRY_SECONDS)

    async def _record_failure(self, entries: list[Entry], failure: CallFailed) -> None:
        """Log the failure, and either mark the entries as dead or set the time of the next attempt."""
        db, first, error = self._bot.db, entries[0], str(failure)
        self._bot.metrics.messages.labels(failure.outcome).inc()
        is_undeliverable = isinstance(failure, Blocked | Rejected)
        if is_undeliverable:
            log.error("undeliverable message", lane=first.lane, project=first.project, error=error)
        else:
            log.warning("message delayed", lane=first.lane, project=first.project, error=error)
        if isinstance(failure, Rejected):
            await db.write(outbox.mark_dead, [each.id for each in entries], error)
            return
        retry_at = time.time() + _retry_delay(failure, first.attempts)
        # A forge's rate limit belongs to the token, and the forge client keeps track of it.
        if isinstance(failure, Throttled) and not _is_forge_lane(first.lane):
            await db.write(outbox.set_rate_limit, failure.method, retry_at)
        await db.write(outbox.postpone, first, retry_at, error, is_undeliverable)


def _is_forge_lane(lane: str) -> bool:
    return lane.startswith(outbox.FORGE_LANE_PREFIX)


def _earliest_send_time(outgoing: Outgoing, channel: str, rate_limits: dict[str, float]) -> float:
    """Return when the rate limits allow this message. The channel's limit applies to new posts, and not to edits."""
    is_new_post = outgoing.ts is None
    burst_seconds = (BURST_POSTS - 1) * POST_INTERVAL_SECONDS
    channel_ready_at = rate_limits.get(channel, 0) - burst_seconds if is_new_post else 0
    return max(channel_ready_at, rate_limits.get(outgoing.method, 0))


def _retry_delay(failure: CallFailed, attempts: int) -> float:
    """Return the wait that the server asked for, or else an exponential backoff."""
    if isinstance(failure, Throttled):
        return failure.seconds
    # Inviting the bot is a quick fix that needs no reload, so that error keeps the shorter limit.
    is_slow_to_fix = isinstance(failure, Blocked) and str(failure) not in NOT_INVITED
    limit = MAX_BLOCKED_BACKOFF_SECONDS if is_slow_to_fix else MAX_BACKOFF_SECONDS
    return min(2.0 ** min(attempts, 10) / 2, limit)


def _next_batch(transaction: Transaction, lane: str) -> _Batch:
    queue = outbox.pending_entries(transaction, lane, DIGEST_THRESHOLD + 1)
    if not queue:
        return _Batch([], {})
    entries = _entries_to_combine(transaction, queue)
    return _Batch(entries, outbox.rate_limits(transaction, [lane, "chat.postMessage", "chat.update"]))


def _entries_to_combine(transaction: Transaction, queue: list[Entry]) -> list[Entry]:
    """Return the first entry of the queue, with the later ones that can share its message."""
    first = queue[0]
    if isinstance(first.payload, Card):  # A card shows the current state, so one update covers all queued changes.
        return list(takewhile(lambda each: each.payload == first.payload, queue))
    if isinstance(first.payload, Greeting):
        long_queue = outbox.pending_entries(transaction, first.lane, MAX_DIGEST_ENTRIES)
        return [each for each in long_queue if isinstance(each.payload, Greeting)]
    if isinstance(first.payload, TagNotice) and len(queue) > DIGEST_THRESHOLD:
        long_queue = outbox.pending_entries(transaction, first.lane, MAX_DIGEST_ENTRIES)
        leading_notices = takewhile(lambda each: isinstance(each.payload, TagNotice), long_queue)
        digest = [each for each in leading_notices if each.project == first.project]
        if len(digest) > DIGEST_THRESHOLD:
            return digest
    return [first]


def _greetings_can_wait(transaction: Transaction, greetings: list[Entry], channel_projects: list[Project]) -> bool:
    """Return whether more greetings are expected in the channel, and no urgent message is queued behind them."""
    synced = projects.count_synced(transaction, channel_projects)
    queue = outbox.pending_entries(transaction, greetings[0].lane, MAX_DIGEST_ENTRIES)
    has_grown = sum(isinstance(each.payload, Greeting) for each in queue) > len(greetings)
    has_urgent_message = any(not isinstance(each.payload, Greeting | Outage) for each in queue)
    return (synced < len(channel_projects) or has_grown) and not has_urgent_message


def _record_sent(
    transaction: Transaction, entries: list[Entry], outgoing: Outgoing, ts: str, paced_until: float
) -> None:
    """Mark the entries as sent, store where the message is, and count a new post against the channel's rate."""
    channel, project, payload = entries[0].lane, entries[0].project, entries[0].payload
    if isinstance(payload, Card) and ts != outgoing.ts:
        requests.place_card(transaction, payload.key, channel, ts)
    for each in entries:
        if isinstance(each.payload, TagNotice) and each.payload.is_warning:
            # All warnings in a digest share its thread. A digest has no buttons to remove later.
            notice = each.payload if len(entries) == 1 else replace(each.payload, offers=[])
            warned_tags.save_message_location(transaction, project, notice, channel, ts)
    outbox.mark_sent(transaction, [each.id for each in entries])
    if outgoing.ts is None:
        outbox.set_rate_limit(transaction, channel, paced_until)
