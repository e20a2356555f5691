"""Looking up Slack users and their permissions. If a lookup fails, the permission is denied."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Coroutine, Sequence
from typing import Any, NamedTuple, TypeVar

from bot.basics.call_failures import Blocked, CallFailed
from bot.basics.errors import InputError
from bot.basics.logs import log
from bot.basics.text import code, one_line
from bot.model.actor import Actor
from bot.model.approval_policy import (
    ELIGIBILITY_SECONDS,
    NOT_AN_APPROVER,
    WORKSPACE,
    ApprovalPolicy,
    EligibilitySnapshot,
    is_group,
)
from bot.slack.client import Slack

T = TypeVar("T")
DEACTIVATED = "deactivated"
# The limit for CachedUserDirectory. Slack allows 20 a minute, and the rest are kept for checking votes.
MAX_GROUP_LOOKUPS_PER_MINUTE = 6


class SlackUser(NamedTuple):
    id: str
    name: str
    restriction: str | None  # Why the user is not a full member, such as "a guest".

    @property
    def actor(self) -> Actor:
        return Actor(self.id, self.name)

    def can_take_part(self, approvers: Sequence[str]) -> bool:
        """Return whether the user is a full member, or an active user who is listed as an approver by id."""
        return not self.restriction or (self.id in approvers and self.restriction != DEACTIVATED)


class _Lookup(NamedTuple):
    asked_at: float
    task: asyncio.Task[Any]


class UserDirectory:
    """Looks up users and groups, and caches each result for a minute.

    Create a new directory for each decision, so that the decision uses current data.
    """

    def __init__(self, slack: Slack) -> None:
        self._slack = slack
        self._created_at = time.time()
        self._cache: dict[str, _Lookup] = {}

    async def identify(self, user_id: str) -> SlackUser:
        """Return the user. If the lookup fails, raise InputError with a message for them."""
        try:
            return await self.person(user_id)
        except CallFailed as error:
            raise _lookup_failed("who you are", error) from None

    async def requester(self, user_id: str, approvers: Sequence[str]) -> SlackUser:
        """Return the user, or raise InputError if they may not take part in releases with these approvers."""
        person = await self.identify(user_id)
        if not person.can_take_part(approvers):
            raise InputError(
                f"Your account is {person.restriction}, and only full members can request or approve releases."
            )
        return person

    async def approves(self, person: SlackUser, approvers: Sequence[str]) -> bool:
        """Return whether the user is an approver. Raise InputError if Slack cannot say."""
        try:
            return await self._why_cannot_approve(person, approvers) is None
        except CallFailed as error:
            raise _lookup_failed("who is in the approvers' group", error) from None

    async def check_eligibility(self, voters: Sequence[str], approvers: list[str]) -> EligibilitySnapshot:
        """Check whether each voter may approve. Raise CallFailed unless Slack answers for all of them."""
        objections = {}
        for voter in voters:
            try:
                objections[voter] = await self._why_cannot_approve(await self.person(voter), approvers)
            except Blocked as error:
                if str(error) != "user_not_found":
                    raise
                objections[voter] = "their account no longer exists"
        return EligibilitySnapshot(self._created_at, approvers, objections)

    async def count_eligible_approvers(self, rule: ApprovalPolicy, requester: str) -> int:
        """Return how many people could approve this user's request, up to the number that the policy needs."""
        if WORKSPACE in rule.approvers:
            return rule.needed
        eligible = 0
        for member in await self.members(rule.approvers):
            if eligible < rule.needed and (rule.allow_self or member != requester):
                eligible += not (await self.check_eligibility([member], rule.approvers)).objections[member]
        return eligible

    async def members(self, approvers: Sequence[str]) -> list[str]:
        """Return the ids of the listed users and of the listed groups' members, without duplicates."""
        found = [each for each in approvers if each != WORKSPACE and not is_group(each)]
        for group in filter(is_group, approvers):
            try:
                found += await self.group_members(group)
            except Blocked as error:
                if str(error) != "no_such_subteam":
                    raise
        return list(dict.fromkeys(found))

    async def group_members(self, group: str) -> list[str]:
        async def ask() -> list[str]:
            return list((await self._slack.call("usergroups.users.list", usergroup=group))["users"] or ())

        return await self._cached(group, ask)

    async def _why_cannot_approve(self, person: SlackUser, approvers: Sequence[str]) -> str | None:
        """Return the reason why the user may not approve, or None if they may."""
        if person.id in approvers and person.restriction != DEACTIVATED:
            return None
        if person.restriction:
            return f"their account is {person.restriction}"
        if WORKSPACE in approvers:
            return None
        failure = None
        for group in filter(is_group, approvers):
            try:
                if person.id in await self.group_members(group):
                    return None
            except CallFailed as error:
                if str(error) != "no_such_subteam":  # A deleted group counts as empty.
                    failure = error  # The user may still be in another of the groups.
        if failure:
            raise failure
        return NOT_AN_APPROVER

    async def person(self, user_id: str) -> SlackUser:
        """Return the user. Raise CallFailed if the lookup fails."""
        return await self._cached(user_id, lambda: self._look_up(user_id))

    async def _look_up(self, user_id: str) -> SlackUser:
        workspace = await self._slack.workspace()
        user = (await self._slack.call("users.info", user=user_id))["user"] or {}
        organisation = (user.get("enterprise_user") or {}).get("enterprise_id")
        is_in_workspace = user.get("team_id") == workspace.team or (
            organisation and organisation == workspace.enterprise
        )
        restrictions = {
            DEACTIVATED: user.get("deleted"),
            "a bot": user.get("is_bot") or user_id == "USLACKBOT",
            "a guest": user.get("is_restricted") or user.get("is_ultra_restricted"),
            "from another organisation": user.get("is_stranger") or not is_in_workspace,
        }
        name = one_line(user.get("real_name") or user.get("name") or user_id, 80)
        return SlackUser(
            user_id, name, next((restriction for restriction, applies in restrictions.items() if applies), None)
        )

    async def _cached(self, key: str, ask: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """Return the cached result, or call `ask`. Concurrent callers share one call, and a failure is not cached."""
        if self._needs_lookup(key):
            self._cache[key] = _Lookup(time.monotonic(), asyncio.create_task(ask()))
        try:
            answer: T = await self._cache[key].task
        except BaseException:
            self._cache.pop(key, None)
            raise
        return answer

    def _needs_lookup(self, key: str) -> bool:
        known = self._cache.get(key)
        return known is None or time.monotonic() - known.asked_at > ELIGIBILITY_SECONDS


class CachedUserDirectory(UserDirectory):
    """A long-lived directory for deciding what people may see, as on the Home tab.

    It returns a group's stale members if a new lookup would exceed its share of Slack's rate limit.
    """

    def __init__(self, slack: Slack) -> None:
        super().__init__(slack)
        self._group_lookup_times: deque[float] = deque(maxlen=MAX_GROUP_LOOKUPS_PER_MINUTE)

    async def is_excluded(self, user_id: str, approvers: Sequence[str]) -> bool:
        """Return whether the user is known to be excluded from releases. A failed lookup gives False."""
        try:
            return not (await self.person(user_id)).can_take_part(approvers)
        except CallFailed:
            return False

    def _needs_lookup(self, key: str) -> bool:
        stale, now = super()._needs_lookup(key), time.monotonic()
        if not stale or not is_group(key):
            return stale
        if len(self._group_lookup_times) < MAX_GROUP_LOOKUPS_PER_MINUTE or now - self._group_lookup_times[0] > 60:
            self._group_lookup_times.append(now)
            return True
        if key not in self._cache:
            raise CallFailed("too many groups have been looked up this minute")
        return False


def _lookup_failed(question: str, error: CallFailed) -> InputError:
    log.warning("Slack could not identify someone", question=question, error=str(error))
    return InputError(f"Nothing was done, because Slack could not say {question} ({code(error)}). Try again shortly.")
