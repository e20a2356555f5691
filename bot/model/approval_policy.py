"""Whose approval counts. The rule comes from the configuration, and the team from Slack."""

from typing import NamedTuple

from bot.basics.text import count

WORKSPACE = "workspace"
# How long what Slack said about the voters may stand in for asking again.
ELIGIBILITY_SECONDS = 60
NOT_AN_APPROVER = "they are no longer an approver"


class ApprovalPolicy(NamedTuple):
    """What a project asks of a request, as it is configured now."""

    repository: str
    approvers: list[str]
    needed: int
    allow_self: bool


class EligibilitySnapshot(NamedTuple):
    """What Slack said about some voters at one moment."""

    at: float
    approvers: list[str]  # the list that they were held against
    objections: dict[str, str | None]  # by voter; None for one who counts

    def confirms(self, voters: list[str], rule: ApprovalPolicy, now: float) -> bool:
        fresh = self.approvers == rule.approvers and 0 <= now - self.at <= ELIGIBILITY_SECONDS
        return fresh and all(voter in self.objections and not self.objections[voter] for voter in voters)


def is_group(approver: str) -> bool:
    return approver.startswith("S")


def objection(voter: str, requester: str, rule: ApprovalPolicy, roll_call: EligibilitySnapshot | None) -> str | None:
    """Why a vote does not count, as far as the rule and the roll call tell."""
    if voter == requester and not rule.allow_self:
        return "they asked for this release, and may no longer approve their own"
    if voter not in rule.approvers and not any(each == WORKSPACE or is_group(each) for each in rule.approvers):
        return NOT_AN_APPROVER
    return roll_call.objections.get(voter) if roll_call and roll_call.approvers == rule.approvers else None


def why_unapprovable(rule: ApprovalPolicy, requester: str, able: int | None = None) -> str | None:
    """Why a request could never get its approvals. `able` is how many could vote, where Slack has been asked."""
    if able is None:
        if any(each == WORKSPACE or is_group(each) for each in rule.approvers):
            return None
        able = sum(not objection(each, requester, rule, None) for each in set(rule.approvers))
    if able >= rule.needed:
        return None
    own = "" if rule.allow_self else ", as nobody approves their own"
    return (
        f"This request could never pass: it needs {count(rule.needed, 'approval')}, and "
        f"{f'only {able}' if able else 'none'} of the approvers can give one{own}. "
        "Have someone else request it, or change `approvers`."
    )
