"""Which project a command is about, and whether the caller may hear of it."""

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.messages.help import options_of
from handlers.slack.call import Call
from handlers.slack.parser import Command, parse
from handlers.slack.permissions import BotInForce


def read(bot: BotInForce, call: Call, text: str) -> Command:
    bot.require_projects()
    nearby = [each.name for each in bot.config.by_channel.get(call.channel, ())]
    return parse(text, bot.config.by_name, nearby, lambda project: options_of(meant(bot, call, project)))


def meant(bot: BotInForce, call: Call, name: str | None) -> list[Project]:
    """The named project, else the channel's, else all of them."""
    named = bot.config.by_name.get((name or "").lower())
    return [named] if named else bot.config.by_channel.get(call.channel, bot.config.projects)


async def projects_in_scope(bot: BotInForce, call: Call, command: Command) -> list[Project]:
    projects = meant(bot, call, command.project)
    if projects[0].channel != call.channel and (await bot.readers.identify(call.user)).standing:
        raise InputError("Outside a project's own channel, only full members get answers about it.")
    return projects


async def one_project(bot: BotInForce, call: Call, command: Command) -> Project:
    projects = await projects_in_scope(bot, call, command)
    if len(projects) > 1 and (tag := command.argument):
        projects = [
            each for each in projects if each.rules.prefix not in (None, "", "v") and each.rules.owns(tag)
        ] or projects
    if len(projects) > 1:
        names = ", ".join(code(each.name) for each in projects[:30]) + (" and more" if len(projects) > 30 else "")
        example = command._replace(project=projects[0].name).text()
        raise InputError(f"Which project: {names}? Name it, as in {code(f'/scalver {example}')}.")
    return projects[0]
