"""Who someone is, and what they may do. When Slack cannot say, the answer is no."""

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
# Slack allows 20, and votes need the rest.
READERS_GROUP_LOOKUPS_PER_MINUTE = 6


class SlackUser(NamedTuple):
    id: str
    name: str
    restriction: str | None  # what keeps them from being a full member

    @property
    def actor(self) -> Actor:
        return Actor(self.id, self.name)

    def takes_part(self, approvers: Sequence[str]) -> bool:
        return not self.restriction or (self.id in approvers and self.restriction != DEACTIVATED)


class _Answer(NamedTuple):
    asked_at: float
    task: asyncio.Task[Any]


class UserDirectory:
    """Puts each question to Slack once a minute at most. A decision makes a new one, and so asks afresh."""

    def __init__(self, slack: Slack) -> None:
        self._slack = slack
        self._made_at = time.time()
        self._answers: dict[str, _Answer] = {}

    async def identify(self, user_id: str) -> SlackUser:
        try:
            return await self.person(user_id)
        except CallFailed as error:
            raise _unanswered("who you are", error) from None

    async def requester(self, user_id: str, approvers: Sequence[str]) -> SlackUser:
        """The person, if they may take part in the releases of a project with these approvers."""
        person = await self.identify(user_id)
        if not person.takes_part(approvers):
            raise InputError(f"Your account is {person.restriction}, and only full members take part in releases.")
        return person

    async def approves(self, person: SlackUser, approvers: Sequence[str]) -> bool:
        try:
            return await self._objection(person, approvers) is None
        except CallFailed as error:
            raise _unanswered("who is in the approvers' group", error) from None

    async def roll_call(self, voters: Sequence[str], approvers: list[str]) -> EligibilitySnapshot:
        """Raises NotSent unless Slack answers for all of them."""
        objections = {}
        for voter in voters:
            try:
                objections[voter] = await self._objection(await self.person(voter), approvers)
            except Blocked as error:
                if str(error) != "user_not_found":
                    raise
                objections[voter] = "their account is gone"
        return EligibilitySnapshot(self._made_at, approvers, objections)

    async def count_able(self, rule: ApprovalPolicy, requester: str) -> int:
        """How many could approve this person's request, counting no further than is needed."""
        if WORKSPACE in rule.approvers:
            return rule.needed
        able = 0
        for member in await self.members(rule.approvers):
            if able < rule.needed and (rule.allow_self or member != requester):
                able += not (await self.roll_call([member], rule.approvers)).objections[member]
        return able

    async def members(self, approvers: Sequence[str]) -> list[str]:
        """Those who are listed, by id or by group."""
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

        return await self._once(group, ask)

    async def _objection(self, person: SlackUser, approvers: Sequence[str]) -> str | None:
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
                if str(error) != "no_such_subteam":  # that is an answer: a deleted group has no members
                    failure = error  # another group may still vouch for them
        if failure:
            raise failure
        return NOT_AN_APPROVER

    async def person(self, user_id: str) -> SlackUser:
        return await self._once(user_id, lambda: self._look_up(user_id))

    async def _look_up(self, user_id: str) -> SlackUser:
        workspace = await self._slack.workspace()
        user = (await self._slack.call("users.info", user=user_id))["user"] or {}
        organisation = (user.get("enterprise_user") or {}).get("enterprise_id")
        ours = user.get("team_id") == workspace.team or (organisation and organisation == workspace.enterprise)
        standings = {
            DEACTIVATED: user.get("deleted"),
            "a bot": user.get("is_bot") or user_id == "USLACKBOT",
            "a guest": user.get("is_restricted") or user.get("is_ultra_restricted"),
            "from another organisation": user.get("is_stranger") or not ours,
        }
        name = one_line(user.get("real_name") or user.get("name") or user_id, 80)
        return SlackUser(user_id, name, next((restriction for restriction, holds in standings.items() if holds), None))

    async def _once(self, subject: str, ask: Callable[[], Coroutine[Any, Any, T]]) -> T:
        if self._must_ask(subject):
            self._answers[subject] = _Answer(time.monotonic(), asyncio.create_task(ask()))
        try:
            answer: T = await self._answers[subject].task
        except BaseException:
            self._answers.pop(subject, None)
            raise
        return answer

    def _must_ask(self, subject: str) -> bool:
        known = self._answers.get(subject)
        return known is None or time.monotonic() - known.asked_at > ELIGIBILITY_SECONDS


class CachedUserDirectory(UserDirectory):
    """For what people may see, as on Home. It would sooner give an old answer than use up the group lookups."""

    def __init__(self, slack: Slack) -> None:
        super().__init__(slack)
        self._lookups: deque[float] = deque(maxlen=READERS_GROUP_LOOKUPS_PER_MINUTE)

    async def is_shut_out(self, user_id: str, approvers: Sequence[str]) -> bool:
        try:
            return not (await self.person(user_id)).takes_part(approvers)
        except CallFailed:
            return False

    def _must_ask(self, subject: str) -> bool:
        stale, now = super()._must_ask(subject), time.monotonic()
        if not stale or not is_group(subject):
            return stale
        if len(self._lookups) < READERS_GROUP_LOOKUPS_PER_MINUTE or now - self._lookups[0] > 60:
            self._lookups.append(now)
            return True
        if subject not in self._answers:
            raise CallFailed("too many groups have been looked up this minute")
        return False


def _unanswered(question: str, error: CallFailed) -> InputError:
    log.warning("Slack could not identify someone", question=question, error=str(error))
    return InputError(f"Slack could not say {question} ({code(error)}), so the answer is no. Try again shortly.")
