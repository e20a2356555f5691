"""Checking that a card's mentions reach people: `notify` groups exist, and the approvers are in the channel."""

from collections.abc import AsyncIterator, Sequence
from contextlib import suppress

from bot.basics.call_failures import CallFailed, Throttled
from bot.basics.text import count
from bot.config.project import Project
from bot.doctor.result import Result
from bot.model.approval_policy import WORKSPACE, is_group
from bot.runtime import Bot
from bot.slack.people import DEACTIVATED, UserDirectory

# Each check shows that person a private message, so large groups are left out.
LARGEST_GROUP_CHECKED = 25
# Slack allows about 100 calls a minute each to chat.postEphemeral and users.info.
MOST_PEOPLE_CHECKED = 80
PEOPLE_SHOWN = 10
_TEST_MESSAGE = "🩺 `scalver doctor` checked that release requests in this channel can reach you. No action is needed."


async def check_notify_group(people: UserDirectory, group: str) -> Result:
    subject = f"notify {group}"
    try:
        members = await people.group_members(group)
    except CallFailed as error:
        if str(error) == "no_such_subteam":
            return Result(subject, "Slack has no such user group", "Correct the user group's id in `notify`.")
        if str(error) == "missing_scope":
            fix = "Mentions work without it. To check the group, add the scope and reinstall the app."
            return Result(subject, "it cannot be checked without the `usergroups:read` scope", fix, is_warning=True)
        fix = "Check in Slack that the group exists, or run `scalver doctor` again."
        return Result(subject, f"it could not be checked ({error})", fix, is_warning=True)
    if not members:
        fix = "Add people to the group, or change `notify`."
        return Result(subject, "it has no members, so a new release request notifies nobody", fix, is_warning=True)
    return Result(subject, count(len(members), "member"))


async def check_channel_members(bot: Bot, people: UserDirectory, channels: Sequence[str]) -> AsyncIterator[Result]:
    """Find the people whom a mention cannot notify, because they are not in the channel.

    The bot's scopes cannot list a channel's members. But Slack refuses a private message to someone who is not one.
    """
    checks_left = MOST_PEOPLE_CHECKED
    for channel in channels:
        subject = f"members of {channel}"
        users, large_groups = await _people_to_check(people, bot.config.by_channel[channel])
        checked, checks_left = users[:checks_left], max(0, checks_left - len(users))
        absent, failure = await _find_absent(bot, channel, checked)
        if absent:
            finding = f"not in the channel, so a mention does not notify them: {await _names(people, absent)}"
            yield Result(subject, finding, "Invite them to the channel.", is_warning=True)
        if failure:
            fix = "Run `scalver doctor` again in a minute, or check in Slack that the approvers are in the channel."
            yield Result(subject, f"the check could not be finished ({failure})", fix, is_warning=True)
            if isinstance(failure, Throttled):
                checks_left = 0
            continue
        remarks = [f"{group} is too large to check" for group in large_groups]
        if skipped := len(users) - len(checked):
            remarks.append(f"{skipped:,} not checked, to stay within Slack's rate limit")
        if checked and not absent:
            remarks.insert(0, f"{count(len(checked), 'member')} checked, and all are in the channel")
        if remarks:
            yield Result(subject, "; ".join(remarks))


async def _people_to_check(people: UserDirectory, projects: Sequence[Project]) -> tuple[list[str], list[str]]:
    """Return the users, with those listed by id first, and the groups that are too large to check."""
    releasing = (project for project in projects if not project.watch_only)
    listed = dict.fromkeys(each for project in releasing for each in (*project.approvers, project.notify or ""))
    users, large_groups = [], []
    for each in sorted(listed, key=is_group):
        with suppress(CallFailed):  # The line for that approver or group has reported it.
            if is_group(each):
                members = await people.group_members(each)
                if len(members) > LARGEST_GROUP_CHECKED:
                    large_groups.append(each)
                else:
                    users += members
            elif each not in ("", "here", WORKSPACE) and (await people.person(each)).restriction != DEACTIVATED:
                users.append(each)
    return list(dict.fromkeys(users)), large_groups


async def _find_absent(bot: Bot, channel: str, users: Sequence[str]) -> tuple[list[str], CallFailed | None]:
    """Return the users who are not in the channel, and the failure that ended the search early, if any."""
    absent: list[str] = []
    for user in users:
        try:
            await bot.slack.call("chat.postEphemeral", channel=channel, user=user, text=_TEST_MESSAGE)
        except CallFailed as error:
            if str(error) not in ("user_not_in_channel", "user_not_found"):
                return absent, error
            absent.append(user)
    return absent, None


async def _names(people: UserDirectory, users: Sequence[str]) -> str:
    names = []
    for user in users[:PEOPLE_SHOWN]:
        try:
            names.append(f"{(await people.person(user)).name} ({user})")
        except CallFailed:
            names.append(user)
    more = len(users) - len(names)
    return ", ".join(names) + (f" and {more:,} more" if more else "")
