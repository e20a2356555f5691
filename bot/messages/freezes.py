"""What the bot says about freezes: private answers, channel notices, and the bookings in `status`."""

import time
from collections.abc import Sequence

from bot.basics.text import code, count, nearest, shorten
from bot.config.project import Project
from bot.model.forge_addresses import Links
from bot.model.freeze import Booking, Freeze
from bot.runtime import Bot
from bot.slack.blocks import Message, context, escape, literal, mention, message, moment, section, sentence
from bot.store import freeze_bookings
from bot.store.payloads import BookingNotice, FreezeNotice

_NAMES_SHOWN = 30
_BOOKINGS_SHOWN = 10
_REASON_LENGTH_IN_A_LIST = 60


def froze(done: Sequence[str], longer: Sequence[str], left_out: Sequence[str], freeze: Freeze) -> Message:
    """Confirm a freeze. The projects in `longer` keep the later end of an earlier freeze."""
    return _answer(
        f"Froze {_names(done)} until {moment(freeze.ends_at)}." if done else None,
        f"Froze {_names(longer)}. An earlier freeze ends later, so it stays frozen until then. "
        "To shorten it, run `/scalver unfreeze` and then freeze again."
        if longer
        else None,
        f"Reason: {literal(freeze.reason)}",
        _skipped(left_out),
    )


def lifted(done: Sequence[str], left_out: Sequence[str], bookings: Sequence[Booking]) -> Message:
    """Confirm an `unfreeze`, and name the bookings that it has left in place."""
    return _answer(f"Lifted the freeze on {_names(done)}.", _skipped(left_out), *_remaining(bookings))


def booked(done: Sequence[str], left_out: Sequence[str], booking: Booking) -> Message:
    number, freeze = booking
    return _answer(
        f"Booked a freeze for {_names(done)} {_period(freeze.starts_at, freeze.ends_at)}.",
        f"Reason: {literal(freeze.reason)}",
        _skipped(left_out),
        f"To cancel it, run {_cancel_command(number)}.",
    )


def booking_cancelled(done: Sequence[str], left_out: Sequence[str], booking: Booking) -> Message:
    verb = "Ended" if booking.freeze.starts_at <= time.time() else "Cancelled"
    return _answer(f"{verb} booking {booking.number} for {_names(done)}.", _skipped(left_out))


def no_such_booking(number: int) -> Message:
    return _answer(
        f"Booking {number} was not found. It may have ended or been cancelled. `/scalver status` lists the bookings."
    )


def nothing_to_lift(projects: Sequence[str], bookings: Sequence[Booking]) -> Message:
    """Answer an `unfreeze` for projects that have no freeze, or only booked ones."""
    if any(each.freeze.starts_at <= time.time() for each in bookings):
        verdict = "Nothing was lifted, because a booked freeze can only be ended by its number."
    else:
        verdict = f"{projects[0]} is not frozen." if len(projects) == 1 else f"None of {_names(projects)} is frozen."
    return _answer(verdict, *_remaining(bookings))


def which_to_lift(projects: Sequence[str]) -> Message:
    return _answer(
        f"Nothing was lifted, because several projects are frozen: {_names(projects)}.",
        f"Name one, as in `/scalver unfreeze {projects[0]}`, or run `/scalver unfreeze all`.",
    )


def unknown_unfreeze_words(typed: str, nearby: Sequence[str]) -> Message:
    guess = nearest(typed, nearby)
    return _answer(
        f"Nothing was lifted, because {escape(code(typed))} is not a project or a booking.",
        f"Did you mean `/scalver unfreeze {guess}`?"
        if guess
        else 'To cancel a booking, write `/scalver unfreeze booking NUMBER`. To give a reason, put it in "quotes".',
    )


def project_in_place_of_reason(word: str) -> Message:
    example = escape(code(f'/scalver freeze {word} 2h "why"'))
    return _answer(f"Nothing was frozen, because the reason is missing. The project comes first, as in {example}.")


def freeze_notice(project: str, payload: FreezeNotice, links: Links) -> Message:
    """Tell the channel that a freeze has started or ended."""
    names, why = _names(payload.projects), _quoted(payload.reason)
    by = f" by {mention(payload.actor)}" if payload.actor else ""
    if payload.until is None:
        subject = f"booked freeze {payload.booking}" if payload.booking else "the freeze"
        ending = "was lifted" if by else "is over"
        if payload.still_until:
            headline = f"{names}: releases are still frozen until {moment(payload.still_until)}"
            explanation = f"{subject.capitalize()} {ending}{by}, but another freeze still applies."
            return message(headline, section(f"🧊 *{headline}*", explanation, why))
        headline = f"{names}: {subject} {ending}"
        return message(headline, section(f"☀️ *{headline}{by}*", why))
    has_passed = payload.booking is not None and payload.until <= time.time()  # The bot was down at the time.
    headline = f"{names}: releases {'were' if has_passed else 'are'} frozen until {moment(payload.until)}"
    other = f"Another freeze lasts until {moment(payload.still_until)}." if payload.still_until else None
    command = _cancel_command(payload.booking) if payload.booking else "`/scalver unfreeze`"
    return message(
        headline,
        section(f"🧊 *{headline}*", why, other),
        context(
            f"{'Booked' if payload.booking else 'Frozen'}{by}",
            None if has_passed else f"An approver can end it early with {command}",
        ),
    )


def booking_notice(project: str, payload: BookingNotice, links: Links) -> Message:
    """Tell the channel that a freeze has been booked, or cancelled before its start."""
    names, period = _names(payload.projects), _period(payload.starts_at, payload.ends_at)
    if payload.is_cancelled:
        headline = f"{names}: the freeze {period} is cancelled"
        footer = context(f"Booking {payload.number} cancelled by {mention(payload.actor)}")
    else:
        headline = f"{names}: a freeze is booked {period}"
        advice = f"An approver can cancel it with {_cancel_command(payload.number)}"
        footer = context(f"Booked by {mention(payload.actor)}", advice)
    return message(headline, section(f"🗓️ *{headline}*", _quoted(payload.reason)), footer)


async def status_parts(bot: Bot, project: Project) -> list[str]:
    """Return a short text for each of the project's running and future bookings."""
    now = time.time()
    bookings = await bot.db.read(freeze_bookings.unfinished, [project.name], now)
    parts = [
        f"🗓️ freeze booking {number}, "
        + (
            f"active until {moment(freeze.ends_at)}"
            if freeze.starts_at <= now
            else _period(freeze.starts_at, freeze.ends_at)
        )
        + f": {literal(shorten(freeze.reason, _REASON_LENGTH_IN_A_LIST))}"
        for number, freeze in bookings[:_BOOKINGS_SHOWN]
    ]
    if later := bookings[_BOOKINGS_SHOWN:]:
        parts.append(f"{count(len(later), 'later booking')} ({', '.join(str(each.number) for each in later)})")
    return parts


def _remaining(bookings: Sequence[Booking]) -> list[str]:
    """Return a sentence for each booking, with the command that ends it."""
    lines = []
    for number, freeze in list({each.number: each for each in bookings}.values())[:_BOOKINGS_SHOWN]:
        names = _names([each.freeze.project for each in bookings if each.number == number])
        if freeze.starts_at <= time.time():
            fact = f"⚠️ Booking {number} still freezes {names} until {moment(freeze.ends_at)}. To end it"
        else:
            fact = f"Booking {number} will freeze {names} from {moment(freeze.starts_at)}. To cancel it"
        lines.append(f"{fact}, run {_cancel_command(number)}.")
    return lines


def _answer(*lines: str | None) -> Message:
    return sentence("\n".join(filter(None, lines)))


def _names(projects: Sequence[str]) -> str:
    more = len(projects) - _NAMES_SHOWN
    return ", ".join(projects[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _skipped(projects: Sequence[str]) -> str | None:
    return f"⚠️ Skipped {_names(projects)}, because you are not an approver there." if projects else None


def _period(starts_at: float, ends_at: float) -> str:
    return f"from {moment(starts_at)} until {moment(ends_at)}"


def _quoted(reason: str) -> str | None:
    return f"> {literal(reason)}" if reason else None


def _cancel_command(number: int) -> str:
    return f"`/scalver unfreeze booking {number}`"
