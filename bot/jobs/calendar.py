"""The jobs that run at a set time: scheduled releases, and the starts and ends of freezes."""

import time

from bot.jobs.dispatcher import RELOAD_SECONDS, Dispatcher, Job
from bot.releases import freezing, scheduling
from bot.runtime import Bot
from bot.store import freezes, schedules

_FREEZES = "announce freezes"  # no project's name has a space
SCHEDULE_RETRY_SECONDS = 30


def calendar(bot: Bot) -> Dispatcher:
    first_attempts: dict[tuple[str, float], float] = {}  # by project and scheduled time

    async def due() -> list[Job]:
        firings = await bot.db.read(schedules.due, time.time() + RELOAD_SECONDS)
        jobs = [
            Job(name, at, host=project.location.site) for name, at in firings.items() if (project := bot.project(name))
        ]
        times = [at for name, at in (await bot.db.read(freezing.announcement_times)).items() if bot.project(name)]
        return [Job(_FREEZES, min(times), host=_FREEZES), *jobs] if times else jobs

    async def work(job: str) -> float:
        if job == _FREEZES:
            names = (name for name, at in (await bot.db.read(freezing.announcement_times)).items() if at <= time.time())
            await bot.db.write(freezing.announce_due, list(filter(None, map(bot.project, names))))
            return 0
        project, firing = bot.project(job), await bot.db.read(schedules.next_time, job)
        if project and project.schedule and firing and firing <= time.time():
            if not await scheduling.fire(bot, project, firing, first_attempts.setdefault((job, firing), time.time())):
                return SCHEDULE_RETRY_SECONDS
            del first_attempts[job, firing]
            return 0
        return 1

    return Dispatcher(bot, freezes.CALENDAR, due, work)
