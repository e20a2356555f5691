"""What each button does."""

from bot.basics.errors import InputError
from bot.basics.text import one_line
from bot.model.approval import Request, State
from bot.store import requests
from handlers.slack import decisions, requesting
from handlers.slack.call import Call, Reply
from handlers.slack.permissions import BotInForce
from handlers.slack.scope import read


async def click(bot: BotInForce, call: Call, action: str, value: str) -> Reply:
    first, _, rest = one_line(value, 2000).partition(" ")
    action = action.partition(":")[0]
    if action == "request":
        return await _request(bot, call, rest, shown=first)
    request = await bot.db.read(requests.get, first)
    # After a restore, a replayed command can give the key to a request for another version or commit.
    if request is None or (action == "approve" and rest and rest != f"{request.commit} {request.tag}"):
        raise InputError("The bot has no record of this request. `/scalver release` makes a new one.")
    match action:
        case "approve":
            return Reply(await decisions.approve(bot, call, request))
        case "reject":
            return Reply(await decisions.withdraw(bot, call, request, State.REJECTED))
        case "cancel":
            return Reply(await decisions.withdraw(bot, call, request, State.CANCELLED))
        case "retry" if rest.isdecimal():
            return Reply(await decisions.retry(bot, call, request, int(rest)))
        case "override" if (attempt := rest.partition(" ")[0]).isdecimal():
            return Reply(await decisions.retry(bot, call, request, int(attempt), despite=rest.partition(" ")[2]))
        case "again":
            return await _request(bot, call, request.command, earlier=request)
    raise InputError("This button does nothing any more.")


async def _request(
    bot: BotInForce, call: Call, text: str, shown: str | None = None, earlier: Request | None = None
) -> Reply:
    command = read(bot, call, text)
    if command.project is None:  # its name was read as a tag, and the channel's project is another one
        raise InputError("This button's project is no longer configured.")
    return await requesting.release(bot, call, command, shown, earlier)
