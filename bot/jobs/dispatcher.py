"""Running the pending work that is stored in the database: one job for each key, on one replica at a time."""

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

# How often the jobs are read without a signal, in case a signal was lost.
RELOAD_SECONDS = 5
RETRY_SECONDS = 1
# After a background job, the list of jobs is reloaded only if its age is this many times what it took to load.
# This limits the share of time that is spent on reloading a long list.
RELOAD_COST_FACTOR = 25
MAX_RUNNING_JOBS = 512
# Jobs that are spaced out may start in a burst to catch up on this much delay.
_BURST_SECONDS = 0.25


class JobPriority(float, Enum):
    """A job's priority. The value is the share of capacity that may be in use when such a job starts.

    The share applies to the connections to one host and to the total number of jobs. Lower priorities therefore leave
    capacity for higher ones, and a host that hangs uses up only its own connections.
    """

    APPROVAL = 1.0
    REQUESTED = 0.92
    BACKGROUND = 0.85


class Job(NamedTuple):
    """Pending work for one key, such as a repository or a channel."""

    key: str
    due_at: float
    priority: JobPriority = JobPriority.REQUESTED
    host: str = ""
    spacing: float = 0  # The seconds until the next job with a spacing may start on the same host.


class Dispatcher:
    """Runs jobs when they are due, and reloads them when `topic` is signalled.

    `find` returns the jobs, the most urgent first. `work` does the job for one key, and returns the seconds that must
    pass before that key runs again.
    """

    def __init__(
        self,
        bot: Bot,
        topic: str,
        find: Callable[[], Awaitable[Sequence[Job]]],
        work: Callable[[str], Awaitable[float]],
    ) -> None:
        self._bot, self._db, self._topic, self._find_jobs, self._do_job = bot, bot.db, topic, find, work
        self._running: dict[str, asyncio.Task[None]] = {}
        self._running_by_host: Counter[str] = Counter()
        self._queues: list[deque[Job]] = []  # One for each priority and host, with the highest priority first.
        self._requested_while_running: set[str] = set()  # Running keys that have a job above background priority.
        self._cooldown_until: dict[str, float] = {}
        self._next_start_by_host: dict[str, float] = {}
        self._reload_at = self._stale_at = 0.0
        self._wakeup = asyncio.Event()
        self._loop: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._loop = asyncio.create_task(self._run())

    async def drain(self, seconds: float, last_round: bool = False) -> None:
        """Stop, and give running jobs `seconds` to finish. A job that is cancelled stays in the database.

        With `last_round`, the jobs that are due after that are also run, within the same time limit.
        """
        if self._loop is None:
            return
        self._loop.cancel()
        await asyncio.wait([self._loop])
        deadline = time.monotonic() + seconds
        await self._finish_running(deadline)
        if last_round and time.monotonic() < deadline:
            self._reload_at = 0
            dispatching = asyncio.create_task(self._dispatch())
            await asyncio.wait([dispatching], timeout=deadline - time.monotonic())
            dispatching.cancel()
            await self._finish_running(deadline)

    async def _finish_running(self, deadline: float) -> None:
        """Wait for the running jobs until the deadline, and then cancel the rest."""
        if tasks := list(self._running.values()):
            _, unfinished = await asyncio.wait(tasks, timeout=max(0, deadline - time.monotonic()))
            for task in unfinished:
                task.cancel()
            await asyncio.wait(tasks)

    async def _run(self) -> None:
        async def forward_signals(signalled: asyncio.Event) -> None:
            while await signalled.wait():
                signalled.clear()
                self._reload_at = 0
                self._wakeup.set()

        with self._db.signals.watch(self._topic) as signalled:
            forwarding = asyncio.create_task(forward_signals(signalled))
            try:
                while True:
                    self._wakeup.clear()
                    await wait_for(self._wakeup, await self._dispatch())
            finally:
                forwarding.cancel()

    async def _dispatch(self) -> float:
        """Start the jobs that are due, and return the seconds to wait before the next call."""
        if not self._bot.is_current:
            self._reload_at = 0
            return RETRY_SECONDS
        if time.time() >= self._reload_at:
            try:
                await self._reload_jobs()
            except Exception as error:
                self._reload_at = 0
                _log_failure(error, self._topic)
                return RETRY_SECONDS
        now = time.time()
        wake_at = self._reload_at
        for queue in self._queues:
            wake_at = min(wake_at, self._start_due_jobs(queue, now))
        return max(0, wake_at - now)

    async def _reload_jobs(self) -> None:
        """Read the jobs from the database, and replace the queues."""
        started_at, cpu_time_at_start = time.time(), time.process_time()
        self._reload_at = started_at + RELOAD_SECONDS
        jobs = await self._find_jobs()
        now = time.time()
        self._cooldown_until = {key: until for key, until in self._cooldown_until.items() if until > now}
        self._requested_while_running = {
            job.key for job in jobs if job.priority > JobPriority.BACKGROUND and job.key in self._running
        }
        self._queues = self._build_queues(jobs, now)
        cost_seconds = min(now - started_at, time.process_time() - cpu_time_at_start)
        self._stale_at = now + RELOAD_COST_FACTOR * cost_seconds

    def _build_queues(self, jobs: Sequence[Job], now: float) -> list[deque[Job]]:
        """Group the jobs that are not running by priority and host. Jobs that are already due keep their order."""
        groups = defaultdict[tuple[JobPriority, str], list[Job]](list)
        for job in jobs:
            if job.key not in self._running:
                due_at = max(job.due_at, self._cooldown_until.get(job.key, 0))
                groups[job.priority, job.host].append(job._replace(due_at=due_at) if due_at > job.due_at else job)
        by_priority = sorted(groups.values(), key=lambda group: -group[0].priority)
        return [deque(sorted(group, key=lambda job: max(job.due_at, now))) for group in by_priority]

    def _start_due_jobs(self, queue: deque[Job], now: float) -> float:
        """Start jobs from the front of the queue, and return when the next one is due.

        Return infinity if the queue is empty or lacks capacity. The end of a job wakes the dispatcher anyway.
        """
        while queue:
            job = queue[0]
            if (start_at := self._earliest_start(job)) > now:
                return start_at
            if not self._has_capacity_for(job):
                break
            self._start_job(queue.popleft(), now)
        return math.inf

    def _earliest_start(self, job: Job) -> float:
        spaced_until = self._next_start_by_host.get(job.host, 0) if job.spacing else 0
        return max(job.due_at, spaced_until)

    def _has_capacity_for(self, job: Job) -> bool:
        host_limit = max(1, int(job.priority * self._bot.config.connections_per_host))
        total_limit = job.priority * MAX_RUNNING_JOBS
        return self._running_by_host[job.host] < host_limit and len(self._running) < total_limit

    def _start_job(self, job: Job, now: float) -> None:
        self._running[job.key] = asyncio.create_task(self._run_job(job))
        self._running_by_host[job.host] += 1
        if job.spacing:
            this_slot = max(self._next_start_by_host.get(job.host, 0), now - _BURST_SECONDS)
            self._next_start_by_host[job.host] = this_slot + job.spacing

    async def _run_job(self, job: Job) -> None:
        """Run the job, unless another replica has claimed its key."""
        cooldown: float = RETRY_SECONDS  # This is also how soon the job of a dead replica is taken over.
        try:
            async with self._db.claim(f"{self._topic}:{job.key}") as is_claimed:
                if is_claimed:
                    cooldown = await self._do_job(job.key)
        except Exception as error:
            _log_failure(error, job.key)
        finally:
            self._end_job(job, cooldown)

    def _end_job(self, job: Job, cooldown: float) -> None:
        """Free the job's capacity and wake the dispatcher. Reload at once if someone may be waiting for this key."""
        self._cooldown_until[job.key] = time.time() + cooldown
        self._running_by_host[job.host] -= 1
        del self._running[job.key]
        was_requested = job.priority > JobPriority.BACKGROUND or job.key in self._requested_while_running
        self._reload_at = 0 if was_requested else min(self._reload_at, self._stale_at)
        self._wakeup.set()


def _log_failure(error: Exception, job: str) -> None:
    if isinstance(error, StoreUnavailable):
        log.warning("the database is unavailable", job=job, error=str(error))
    else:
        log.error("a job failed", job=job, exc_info=error)
