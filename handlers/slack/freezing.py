"""`freeze` and `unfreeze`."""

import asyncio
import re
import time
from contextlib import suppress

from bot.basics.errors import InputError, StoreUnavailable
from bot.config.project import Project
from bot.history.freeze_timing import CONFIRMATION_SECONDS
from bot.messages import answers
from bot.messages import freezes as wording
from bot.model.freeze import Booking, Freeze
from bot.model.freeze_period import period_and_reason
from bot.releases import freezing
from bot.releases.permissions import BotInForce
from bot.schemes.base.settings import time_zone
from bot.slack.blocks import Message
from bot.slack.people import SlackUser, UserDirectory
from bot.store import freeze_bookings, freezes, repositories
from handlers.slack.call import Call, Reply
from handlers.slack.parser import Command
from handlers.slack.scope import one_project, projects_in_scope, visible_projects

_BOOKING = re.compile(r"booking #?([0-9]{1,18})", re.IGNORECASE)


async def freeze(bot: BotInForce, call: Call, command: Command) -> Reply:
    """Handle both commands."""
    person = await UserDirectory(bot.slack).identify(call.user)
    if command.verb == "freeze":
        return Reply(await _freeze(bot, call, command, person))
    if not command.argument:
        return Reply(await _lift(bot, call, command, person))
    if booking := _BOOKING.fullmatch(command.argument):
        return Reply(await _cancel_booking(bot, call, command, person, int(booking[1])))
    nearby = [each.name for each in bot.config.by_channel.get(call.channel, ())]
    return Reply(wording.unknown_unfreeze_words(command.argument, nearby))


async def _freeze(bot: BotInForce, call: Call, command: Command, person: SlackUser) -> Message:
    named = visible_projects(bot, call, person) if command.all_projects else [await one_project(bot, call, command)]
    own, left_out = await _split_by_permission(bot, named, person)
    if not own:
        return answers.not_an_approver(named[0].name, named[0].approvers, command.verb)
    now, zones = time.time(), dict.fromkeys(each.versioning.timezone for each in own)
    try:
        readings = [period_and_reason(command.argument or "", command.quoted, time_zone(zone), now) for zone in zones]
    except InputError as error:
        raise InputError(f"Nothing was frozen. {error}") from None
    reason = readings[0][1]
    if not command.quoted and reason.lower() in (
        "all",
        *(each.name.lower() for each in visible_projects(bot, call, person)),
    ):
        return wording.project_in_place_of_reason(reason)
    # With several time zones, the freeze covers the period in each of them.
    starts_at = min(period.starts_at for period, _ in readings)
    ends_at = max(period.ends_at for period, _ in readings)
    wanted, names = Freeze(call.key, "", person.actor, reason, starts_at, ends_at), [each.name for each in own]
    if starts_at > now:
        number = await bot.db.write(freezing.book, own, wanted)
        return wording.booked(names, left_out, Booking(number, wanted))
    longer = await bot.db.write(freezing.begin, own, wanted)
    await _wait_for_first_fetch(bot, own, now)
    return wording.froze([name for name in names if name not in longer], longer, left_out, wanted)


async def _lift(bot: BotInForce, call: Call, command: Command, person: SlackUser) -> Message:
    """Lift the freeze of the named projects, or else of the only frozen one that the command can be about."""
    named = visible_projects(bot, call, person) if command.all_projects else await projects_in_scope(bot, call, command)
    ends = await bot.db.read(freezes.ends)
    frozen = [each for each in named if ends.get(each.name, 0) > time.time()]
    if not frozen:
        return wording.nothing_to_lift([each.name for each in named], await _bookings(bot, named))
    if len(frozen) > 1 and not command.all_projects:
        return wording.which_to_lift([each.name for each in frozen])
    own, left_out = await _split_by_permission(bot, frozen, person)
    if not own:
        return answers.not_an_approver(frozen[0].name, frozen[0].approvers, command.verb)
    await bot.db.write(freezing.lift, own, person.actor, command.quoted)
    return wording.lifted([each.name for each in own], left_out, await _bookings(bot, named))


async def _cancel_booking(bot: BotInForce, call: Call, command: Command, person: SlackUser, number: int) -> Message:
    """Cancel a booking for the named project, or else for all of its projects that the person can see."""
    named = [await one_project(bot, call, command)] if command.project else visible_projects(bot, call, person)
    found = {each.freeze.project: each for each in await _bookings(bot, named) if each.number == number}
    booked = [each for each in named if each.name in found]
    if not booked:
        return wording.no_such_booking(number)
    own, left_out = await _split_by_permission(bot, booked, person)
    if not own:
        return answers.not_an_approver(booked[0].name, booked[0].approvers, command.verb)
    booking = found[own[0].name]
    done = await bot.db.write(freezing.cancel_booking, own, booking.freeze.key, person.actor, command.quoted)
    return wording.booking_cancelled(done, left_out, booking) if done else wording.no_such_booking(number)


async def _bookings(bot: BotInForce, projects: list[Project]) -> list[Booking]:
    return await bot.db.read(freeze_bookings.unfinished, [each.name for each in projects], time.time())


async def _split_by_permission(
    bot: BotInForce, projects: list[Project], person: SlackUser
) -> tuple[list[Project], list[str]]:
    """Return the projects for which the person is an approver, and the names of the others."""
    people = UserDirectory(bot.slack)
    own = {each.name: each for each in projects if await people.approves(person, each.approvers)}
    return list(own.values()), [each.name for each in projects if each.name not in own]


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
