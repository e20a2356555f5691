"""Running the work that rows in the database call for: one job for each key, on one replica at a time."""

import asyncio
import math
import time
from collections import Counter, defaultdict, deque
from collections.abc import Awaitable, Callable, Sequence
from enum import Enum
from typing import NamedTuple

from bot.basics.clock import wait_for
from bot.basics.errors import StoreUnavailable
from bot.basics.logs import log
from bot.runtime import Bot

# How often to look without being woken, in case a signal was lost.
LOOK_SECONDS = 5
RETRY_SECONDS = 1
# After a poll, the list of jobs is read again only once it is this many times as old as it took to read.
LIST_PATIENCE = 25
MOST_JOBS = 512
# Jobs that are spaced out may make up for this much lost time at once.
_BURST_SECONDS = 0.25


class JobPriority(float, Enum):
    """The share of a host's connections, and of all jobs, below which one of this kind starts.

    Each leaves room for those before it, and a host that hangs uses up only its own.
    """

    APPROVAL = 1.0
    ASKED_FOR = 0.92
    BACKGROUND = 0.85


class Job(NamedTuple):
    key: str
    due_at: float
    room: JobPriority = JobPriority.ASKED_FOR
    host: str = ""
    spacing: float = 0  # seconds until the next such job starts on its host


class Dispatcher:
    """`find` lists jobs, the most pressing first. `work` does one, and returns how long its key should rest."""

    def __init__(
        self,
        bot: Bot,
        topic: str,
        find: Callable[[], Awaitable[Sequence[Job]]],
        work: Callable[[str], Awaitable[float]],
    ) -> None:
        self._bot, self._db, self._topic, self._find, self._work = bot, bot.db, topic, find, work
        self._running: dict[str, asyncio.Task[None]] = {}
        self._on_host: Counter[str] = Counter()
        self._waiting: list[deque[Job]] = []  # one for each room and host, the most pressing first
        self._wanted_meanwhile: set[str] = set()  # running as polls, and since asked for
        self._resting: dict[str, float] = {}
        self._next_start: dict[str, float] = {}
        self._list_again_at = self._list_ages_at = 0.0
        self._woken = asyncio.Event()
        self._loop: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._loop = asyncio.create_task(self._run())

    async def drain(self, seconds: float, last_round: bool = False) -> None:
        """Stop, and give running jobs time to finish. Whatever is cut short is still in the database."""
        if self._loop is None:
            return
        self._loop.cancel()
        await asyncio.wait([self._loop])
        deadline = time.monotonic() + seconds
        await self._finish_running(deadline)
        if last_round and time.monotonic() < deadline:
            self._list_again_at = 0
            looking = asyncio.create_task(self._look())
            await asyncio.wait([looking], timeout=deadline - time.monotonic())
            looking.cancel()
            await self._finish_running(deadline)

    async def _finish_running(self, deadline: float) -> None:
        if tasks := list(self._running.values()):
            _, late = await asyncio.wait(tasks, timeout=max(0, deadline - time.monotonic()))
            for task in late:
                task.cancel()
            await asyncio.wait(tasks)

    async def _run(self) -> None:
        async def hear(signalled: asyncio.Event) -> None:
            while await signalled.wait():
                signalled.clear()
                self._list_again_at = 0
                self._woken.set()

        with self._db.signals.watch(self._topic) as signalled:
            hearing = asyncio.create_task(hear(signalled))
            try:
                while True:
                    self._woken.clear()
                    await wait_for(self._woken, await self._look())
            finally:
                hearing.cancel()

    async def _look(self) -> float:
        """Start what is due, and return how long to wait before the next look."""
        if not self._bot.is_current:
            self._list_again_at = 0
            return RETRY_SECONDS
        if time.time() >= self._list_again_at:
            try:
                await self._list()
            except Exception as error:
                self._list_again_at = 0
                _report(error, self._topic)
                return RETRY_SECONDS
        now = time.time()
        return max(0, min([self._list_again_at, *(self._start_from(queue, now) for queue in self._waiting)]) - now)

    async def _list(self) -> None:
        began, began_busy = time.time(), time.process_time()
        self._list_again_at = began + LOOK_SECONDS
        jobs = await self._find()
        now, queues = time.time(), defaultdict[tuple[JobPriority, str], list[Job]](list)
        self._resting = {key: until for key, until in self._resting.items() if until > now}
        for job in jobs:
            if job.key not in self._running:
                due_at = max(job.due_at, self._resting.get(job.key, 0))
                queues[job.room, job.host].append(job._replace(due_at=due_at) if due_at > job.due_at else job)
        by_room = sorted(queues.items(), key=lambda each: -each[0][0])
        self._wanted_meanwhile = {
            job.key for job in jobs if job.room > JobPriority.BACKGROUND and job.key in self._running
        }
        self._waiting = [deque(sorted(queue, key=lambda job: max(job.due_at, now))) for _, queue in by_room]
        self._list_ages_at = now + LIST_PATIENCE * min(now - began, time.process_time() - began_busy)

    def _start_from(self, queue: deque[Job], now: float) -> float:
        """Returns when the next of them is due. One that lacks room is looked at when a job ends."""
        while queue:
            key, due_at, room, host, spacing = job = queue[0]
            if (due_at := max(due_at, self._next_start.get(host, 0) if spacing else 0)) > now:
                return due_at
            if (
                self._on_host[host] >= max(1, int(room * self._bot.config.connections_per_host))
                or len(self._running) >= room * MOST_JOBS
            ):
                break
            queue.popleft()
            self._running[key] = asyncio.create_task(self._attempt(job))
            self._on_host[host] += 1
            if spacing:
                self._next_start[host] = max(self._next_start.get(host, 0), now - _BURST_SECONDS) + spacing
        return math.inf

    async def _attempt(self, job: Job) -> None:
        rest: float = RETRY_SECONDS  # also how soon a dead replica's job is picked up
        try:
            async with self._db.claim(f"{self._topic}:{job.key}") as won:
                if won:
                    rest = await self._work(job.key)
        except Exception as error:
            _report(error, job.key)
        finally:
            self._resting[job.key] = time.time() + rest
            self._on_host[job.host] -= 1
            del self._running[job.key]
            was_wanted = job.room > JobPriority.BACKGROUND or job.key in self._wanted_meanwhile
            self._list_again_at = 0 if was_wanted else min(self._list_again_at, self._list_ages_at)
            self._woken.set()


def _report(error: Exception, job: str) -> None:
    if isinstance(error, StoreUnavailable):
        log.warning("the database is unavailable", job=job, error=str(error))
    else:
        log.error("a job failed", job=job, exc_info=error)
