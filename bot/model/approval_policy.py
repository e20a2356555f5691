"""Whose approval counts. The policy comes from the configuration, and the facts about people from Slack."""

from typing import NamedTuple

from bot.basics.text import count

WORKSPACE = "workspace"
# How long Slack's answers about the voters can be used without asking again.
ELIGIBILITY_SECONDS = 60
NOT_AN_APPROVER = "they are no longer an approver"


class ApprovalPolicy(NamedTuple):
    """What a project requires of a request, as it is configured now."""

    repository: str
    approvers: list[str]
    needed: int
    allow_self: bool


class EligibilitySnapshot(NamedTuple):
    """What Slack said at one moment about whether some voters may approve."""

    at: float
    approvers: list[str]  # the list that the voters were checked against
    objections: dict[str, str | None]  # by voter, why their vote does not count. None if it does

    def confirms(self, voters: list[str], policy: ApprovalPolicy, now: float) -> bool:
        """Return whether the snapshot is recent, is for this policy, and shows that all these voters may approve."""
        is_current = self.approvers == policy.approvers and 0 <= now - self.at <= ELIGIBILITY_SECONDS
        return is_current and all(voter in self.objections and not self.objections[voter] for voter in voters)


def is_group(approver: str) -> bool:
    return approver.startswith("S")


def _lists_only_people(policy: ApprovalPolicy) -> bool:
    return not any(each == WORKSPACE or is_group(each) for each in policy.approvers)


def why_vote_is_invalid(
    voter: str, requester: str, policy: ApprovalPolicy, eligibility: EligibilitySnapshot | None
) -> str | None:
    """Return why a vote does not count, as far as the policy and the snapshot show, or None if it counts."""
    if voter == requester and not policy.allow_self:
        return "they requested this release, and self-approval is no longer allowed"
    if voter not in policy.approvers and _lists_only_people(policy):
        return NOT_AN_APPROVER
    return eligibility.objections.get(voter) if eligibility and eligibility.approvers == policy.approvers else None


def why_unapprovable(policy: ApprovalPolicy, requester: str, able: int | None = None) -> str | None:
    """Return why a request could never get its approvals. `able` is how many can vote, if Slack has been asked."""
    if able is None:
        if not _lists_only_people(policy):
            return None
        able = sum(not why_vote_is_invalid(each, requester, policy, None) for each in set(policy.approvers))
    if able >= policy.needed:
        return None
    own = "" if policy.allow_self else ", because self-approval is not allowed"
    return (
        f"This request could never be approved: it needs {count(policy.needed, 'approval')}, and "
        f"{f'only {able}' if able else 'none'} of the approvers can give one{own}. "
        "Have someone else request it, or change `approvers`."
    )
