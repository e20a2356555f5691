"""The Slack token, its scopes, the channels and the approvers."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import suppress

from bot.basics.call_failures import Blocked, CallFailed, Unreachable
from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.text import code, count
from bot.config.project import Project
from bot.doctor.notifications import check_channel_members, check_notify_group
from bot.doctor.result import Result, network_fix
from bot.model.approval_policy import WORKSPACE, is_group
from bot.runtime import Bot
from bot.slack.blocks import sentence
from bot.slack.manifest import needed_scopes
from bot.slack.people import DEACTIVATED, UserDirectory
from bot.slack.socket import SocketModeOff, open_socket
from bot.store import replicas, schema
from bot.store.tables import REVISION

RECOUNT_SECONDS = 4
_INVITE = "Check the channel's id, then type `/invite @scalver` in it."
_MAY_NOT_POST = "The channel is read-only for the bot. Add it under the channel's posting permissions, or use another."
_NEW_TOKEN = "Copy the Bot User OAuth Token from the Slack app's OAuth & Permissions page into SLACK_BOT_TOKEN."
SLACK_FIXES = {
    "channel_not_found": _INVITE,
    "not_in_channel": _INVITE,
    "is_archived": "Unarchive the channel, or set `channel` to another.",
    "restricted_action": _MAY_NOT_POST,
    "restricted_action_read_only_channel": _MAY_NOT_POST,
    "restricted_action_thread_only_channel": _MAY_NOT_POST,
    "missing_scope": "Add the scope under OAuth & Permissions, then reinstall the app.",
    "user_not_found": "Correct the id in `approvers`.",
    "no_such_subteam": "Correct the user group's id in `approvers`.",
    "plan_upgrade_required": "User groups need a paid Slack plan. List members by id instead.",
    **dict.fromkeys(("invalid_auth", "not_authed", "token_revoked", "token_expired", "account_inactive"), _NEW_TOKEN),
}


async def examine_slack(bot: Bot) -> AsyncIterator[Result]:
    """Check the tokens, scopes, channels and approvers. This posts a test message in each channel."""
    if (bot.settings.get("SLACK_BOT_TOKEN") or "").startswith("xoxe"):
        fix = "Rotation cannot be turned off, so create a new app from the manifest, and use its `xoxb-` token."
        yield Result(
            "Slack token", "token rotation is on, so it expires within 12 hours, and the bot cannot renew it", fix
        )
    try:
        workspace = await bot.slack.workspace()
    except CallFailed as error:
        yield _slack_failure("Slack" if isinstance(error, Unreachable) else "Slack token", error)
        return
    yield Result("Slack token", f"works in {workspace.name}")
    yield _check_scopes(workspace.scopes, _all_approvers(bot))
    if app_token := bot.settings.get("SLACK_APP_TOKEN"):
        yield await _check_socket_mode(bot, app_token)
    working_channels = []
    for channel in bot.config.by_channel:
        try:
            # The bot has no scope to read a channel, so posting is the only test.
            await bot.slack.send(channel, sentence("🩺 `scalver doctor` can post here."))
            working_channels.append(channel)
            yield Result(f"channel {channel}", "a test message was posted")
        except CallFailed as error:
            yield _slack_failure(f"channel {channel}", error)
    people = UserDirectory(bot.slack)
    async for result in _check_people(bot, people):
        yield result
    async for result in check_channel_members(bot, people, working_channels):
        yield result


def _all_approvers(bot: Bot) -> list[str]:
    return list(dict.fromkeys(each for project in bot.config.projects for each in project.approvers))


def _check_scopes(granted: Collection[str] | None, approvers: list[str]) -> Result:
    if granted is None:
        return Result("Slack scopes", "not checked, because Slack did not list them")
    needed = needed_scopes(user_groups=any(each.startswith("S") for each in approvers))
    if missing := [scope for scope in needed if scope not in granted]:
        return Result("Slack scopes", f"missing {', '.join(map(code, missing))}", SLACK_FIXES["missing_scope"])
    return Result("Slack scopes", "all are granted")


async def _check_people(bot: Bot, people: UserDirectory) -> AsyncIterator[Result]:
    """Check each approver, each project's quorum, and each `notify` group."""
    for approver in (each for each in _all_approvers(bot) if each != WORKSPACE):
        yield await _check_approver(people, approver)
    for project in (each for each in bot.config.projects if not each.watch_only):
        with suppress(CallFailed):  # The line for that approver has reported it.
            if result := await _check_quorum(people, project):
                yield result
    for group in dict.fromkeys(project.notify for project in bot.config.projects):
        if group and is_group(group):
            yield await check_notify_group(people, group)


async def _check_approver(people: UserDirectory, approver: str) -> Result:
    subject = f"approver {approver}"
    try:
        if is_group(approver):
            return Result(subject, count(len(await people.group_members(approver)), "member"))
        restriction = (await people.person(approver)).restriction
    except CallFailed as error:
        return _slack_failure(subject, error)
    if restriction == DEACTIVATED:
        return Result(subject, "this account is deactivated", "Remove it from `approvers`.")
    return Result(subject, "found in Slack")


async def _check_quorum(people: UserDirectory, project: Project) -> Result | None:
    """Return a result if the project has too few approvers or notifies nobody, and None if all is well."""
    subject, policy = f"{project.name}: approvers", project.approval_policy
    if WORKSPACE in policy.approvers:
        fix = 'Set `notify` to a user group\'s id, or to "here".'
        return (
            None if project.notify else Result(subject, "a new release request notifies nobody", fix, is_warning=True)
        )
    able = await people.count_eligible_approvers(policy._replace(needed=policy.needed + 1), requester="")
    enough = f"{able} can approve, and a request needs {policy.needed}"
    if able < policy.needed:
        return Result(
            subject, f"{enough}, so no release can be approved", "Add people to `approvers`, or lower `approvals`."
        )
    if able == policy.needed and not policy.allow_self:
        who = "the only approver" if able == 1 else "an approver"
        fix = "Add another person to `approvers`, or set `allow_self_approval`."
        return Result(subject, f"{enough}, so {who} can never request a release", fix, is_warning=True)
    return None


async def _check_socket_mode(bot: Bot, app_token: str) -> Result:
    try:
        others, expected = await _count_other_connections(bot, app_token), await _expected_connections(bot)
        if expected is not None and others > expected:
            # A replica has two connections for a moment while it replaces one.
            await asyncio.sleep(RECOUNT_SECONDS)
            others, expected = await _count_other_connections(bot, app_token), await _expected_connections(bot)
    except SocketModeOff as error:
        return Result("Socket Mode", str(error), "Turn it on in the app's settings, or unset SLACK_APP_TOKEN.")
    except Blocked as error:
        return Result("Socket Mode", str(error), "Put an app-level token with `connections:write` in SLACK_APP_TOKEN.")
    except CallFailed as error:
        return _slack_failure("Socket Mode", error)
    if not others:
        return Result("Socket Mode", "the connection works")
    counted = f"Slack counts {count(others, 'other connection')}"
    if expected is not None and others > expected:
        fix = (
            "Slack splits clicks and commands between all processes that use this app. "
            "Stop the other process, or give it a Slack app of its own."
        )
        return Result("Socket Mode", f"{counted}, but this installation has at most {expected}", fix, is_warning=True)
    return Result("Socket Mode", f"the connection works, and {counted}; each running `scalver serve` has one")


async def _count_other_connections(bot: Bot, app_token: str) -> int:
    socket, num_connections = await open_socket(bot.slack, bot.http, app_token)
    await socket.close()
    return num_connections - 1 if num_connections else 0


async def _expected_connections(bot: Bot) -> int | None:
    """Return how many connections this installation can have, or None if its database cannot say."""
    if not bot.db.has_replicas:
        return 1
    with suppress(StoreUnavailable, InputError):  # The line for the database has reported it.
        revision = await bot.db.write(schema.revision)
        if revision is None:
            return 0
        if revision == REVISION:
            return await bot.db.read(replicas.count_running)
    return None


def _slack_failure(subject: str, error: CallFailed) -> Result:
    fix = SLACK_FIXES.get(str(error), "Check that Slack can be reached, and try again.")
    return Result(subject, str(error), network_fix(error) or fix)
