"""`freeze` and `unfreeze`."""

import asyncio
import time
from contextlib import suppress

from bot.basics.errors import InputError, StoreUnavailable
from bot.config.project import Project
from bot.history.freeze_timing import CONFIRMATION_SECONDS
from bot.messages import answers
from bot.model.calendar import Freeze, end_of_freeze
from bot.releases import freezing
from bot.releases.permissions import BotInForce
from bot.schemes.base.settings import time_zone
from bot.slack.people import SlackUser, UserDirectory
from bot.store import freezes, repositories
from handlers.slack.call import Call, Reply
from handlers.slack.parser import Command
from handlers.slack.scope import one_project, visible_projects


async def freeze(bot: BotInForce, call: Call, command: Command) -> Reply:
    people = UserDirectory(bot.slack)
    person = await people.identify(call.user)
    named = visible_projects(bot, call, person) if command.all_projects else [await one_project(bot, call, command)]
    if command.verb == "unfreeze":
        named = await _frozen(bot, named, person)
    allowed = {each.name: each for each in named if await people.approves(person, each.approvers)}
    if not allowed:
        return Reply(answers.not_an_approver(named[0].name, named[0].approvers, command.verb))
    own, left_out = list(allowed.values()), [each.name for each in named if each.name not in allowed]
    if command.verb == "unfreeze":
        await bot.db.write(freezing.lift, own, person.actor, command.quoted)
        return Reply(answers.froze(list(allowed), left_out, None))
    now, zones = time.time(), {each.versioning.timezone for each in own}
    until = max(end_of_freeze(command.argument or "", time_zone(zone), now) for zone in zones)
    longer = await bot.db.write(freezing.begin, own, Freeze(call.key, "", person.actor, command.quoted, now, until))
    await _wait_for_first_fetch(bot, own, now)
    return Reply(answers.froze([name for name in allowed if name not in longer], left_out, until, longer))


async def _wait_for_first_fetch(bot: BotInForce, projects: list[Project], frozen_at: float) -> None:
    """Wait briefly for the fetch that a freeze starts, so that a tag pushed after the answer is not taken as older.

    The freeze is already in effect.
    """
    waiting, deadline = {each.repository_key for each in projects}, time.monotonic() + CONFIRMATION_SECONDS
    with suppress(StoreUnavailable):
        while waiting and time.monotonic() < deadline:
            await asyncio.sleep(0.05)
            stored = await bot.db.read(repositories.everything)
            waiting = {key for key in waiting if (stored[key].synced_at or 0) < frozen_at}


async def _frozen(bot: BotInForce, projects: list[Project], person: SlackUser) -> list[Project]:
    ends = await bot.db.read(freezes.ends)
    if frozen := [each for each in projects if ends.get(each.name, 0) > time.time()]:
        return frozen
    if len(projects) == 1:
        raise InputError(f"{projects[0].name} is not frozen.")
    raise InputError("None of your projects is frozen." if person.restriction else "Nothing is frozen.")
