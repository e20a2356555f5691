"""What each button does. Cards stay in Slack for good, so an action id or a value's format must never change."""

from bot.basics.errors import InputError
from bot.basics.text import one_line
from bot.messages import answers
from bot.releases import decisions
from bot.releases.permissions import BotInForce
from bot.store import requests
from handlers.slack import requesting
from handlers.slack.call import Call, Reply
from handlers.slack.scope import parse_in_channel


async def click(bot: BotInForce, call: Call, action: str, value: str) -> Reply:
    first, _, rest = one_line(value, 2000).partition(" ")
    action = action.partition(":")[0]
    if action == "request":
        return await _request(bot, call, command_text=rest, shown=first)
    request = await bot.db.read(requests.get, first)
    # After a restore, a replayed command can give the key to a request for another version or commit.
    if request is None or (action == "approve" and rest and rest != f"{request.commit} {request.tag}"):
        raise InputError("The bot has no record of this request. `/scalver release` makes a new one.")
    attempt, _, freeze_key = rest.partition(" ")
    match action:
        case "approve":
            decision = await decisions.approve(bot, call.user, request)
        case "reject" | "cancel":
            decision = await decisions.withdraw(bot, call.user, request, is_rejection=action == "reject")
        case "retry" if rest.isdecimal():
            decision = await decisions.retry(bot, call.user, request, int(attempt))
        case "override" if attempt.isdecimal():
            decision = await decisions.retry(bot, call.user, request, int(attempt), overridden_freeze=freeze_key)
        case "again":
            return await requesting.request_again(bot, call, request)
        case _:
            raise InputError("This button does nothing any more.")
    return Reply(answers.refusal_of(decision))


async def _request(bot: BotInForce, call: Call, command_text: str, shown: str) -> Reply:
    command = parse_in_channel(bot, call, command_text)
    if command.project is None:  # its name was read as a tag, and the channel's project is another one
        raise InputError("This button's project is no longer configured.")
    return await requesting.release(bot, call, command, shown)
