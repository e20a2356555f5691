"""The jobs that run at a set time: scheduled releases, and the ends of freezes."""

import time

from bot.jobs.dispatcher import RELOAD_SECONDS, Dispatcher, Job
from bot.releases import freezing, scheduling
from bot.runtime import Bot
from bot.store import freezes, schedules

_END_FREEZES = "end freezes"  # no project's name has a space
SCHEDULE_RETRY_SECONDS = 30


def calendar(bot: Bot) -> Dispatcher:
    first_attempts: dict[tuple[str, float], float] = {}  # by project and scheduled time

    async def due() -> list[Job]:
        firings = await bot.db.read(schedules.due, time.time() + RELOAD_SECONDS)
        jobs = [
            Job(name, at, host=project.location.site) for name, at in firings.items() if (project := bot.project(name))
        ]
        ends = [at for name, at in (await bot.db.read(freezes.ends)).items() if bot.project(name)]
        return [Job(_END_FREEZES, min(ends), host=_END_FREEZES), *jobs] if ends else jobs

    async def work(job: str) -> float:
        if job == _END_FREEZES:
            over = (name for name, at in (await bot.db.read(freezes.ends)).items() if at <= time.time())
            await bot.db.write(freezing.end_expired, list(filter(None, map(bot.project, over))))
            return 0
        project, firing = bot.project(job), await bot.db.read(schedules.next_time, job)
        if project and project.schedule and firing and firing <= time.time():
            if not await scheduling.fire(bot, project, firing, first_attempts.setdefault((job, firing), time.time())):
                return SCHEDULE_RETRY_SECONDS
            del first_attempts[job, firing]
            return 0
        return 1

    return Dispatcher(bot, freezes.CALENDAR, due, work)
