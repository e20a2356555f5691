"""Which project a command is about, and whether the caller may see it."""

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.config.project import Project
from bot.messages.help import options_of
from bot.releases.permissions import BotInForce
from bot.slack.people import SlackUser
from handlers.slack.call import Call
from handlers.slack.parser import Command, parse

_MEMBERS_ONLY = "Outside a project's own channel, only full members get answers about it."


def parse_in_channel(bot: BotInForce, call: Call, text: str) -> Command:
    bot.require_projects()
    nearby = [each.name for each in bot.config.by_channel.get(call.channel, ())]
    return parse(text, bot.config.by_name, nearby, lambda project: options_of(candidate_projects(bot, call, project)))


def candidate_projects(bot: BotInForce, call: Call, name: str | None) -> list[Project]:
    """Return the named project, else the channel's, else all of them."""
    named = bot.config.by_name.get((name or "").lower())
    return [named] if named else bot.config.by_channel.get(call.channel, bot.config.projects)


async def projects_in_scope(bot: BotInForce, call: Call, command: Command) -> list[Project]:
    projects = candidate_projects(bot, call, command.project)
    if projects[0].channel != call.channel and (await bot.cached_users.identify(call.user)).restriction:
        raise InputError(_MEMBERS_ONLY)
    return projects


def visible_projects(bot: BotInForce, call: Call, person: SlackUser) -> list[Project]:
    """Return the projects that `all` means for this person, with those of the current channel first.

    A guest sees only the projects of the current channel, and those that list the guest as an approver.
    """
    here = bot.config.by_channel.get(call.channel, [])
    others = [
        each for each in bot.config.projects if each.channel != call.channel and person.can_take_part(each.approvers)
    ]
    if not here and not others:
        raise InputError(_MEMBERS_ONLY)
    return [*here, *others]


async def one_project(bot: BotInForce, call: Call, command: Command) -> Project:
    projects = await projects_in_scope(bot, call, command)
    if len(projects) > 1 and (tag := command.argument):
        projects = [
            each for each in projects if each.versioning.prefix not in (None, "", "v") and each.versioning.owns(tag)
        ] or projects
    if len(projects) > 1:
        names = ", ".join(code(each.name) for each in projects[:30]) + (" and more" if len(projects) > 30 else "")
        example = command._replace(project=projects[0].name).text()
        raise InputError(f"Which project: {names}? Name it, as in {code(f'/scalver {example}')}.")
    return projects[0]
