"""Transitions of an approved request on its way to the push."""

from dataclasses import replace

from bot.model.actor import Actor
from bot.model.approval_policy import ApprovalPolicy, why_vote_is_invalid
from bot.model.request import Request, State, WaitingFor
from bot.model.transitions.outcome import Outcome, Refusal, Transition, abandon_push_attempt, wrong_state


def wait_for_slack(request: Request, why: str) -> Outcome:
    if request.state != State.APPROVED:
        return wrong_state(request)
    return Transition(replace(abandon_push_attempt(request), waiting_for=WaitingFor.SLACK, detail=why))


def begin_push(request: Request, policy: ApprovalPolicy, tag_object: str, tag_id: str, now: float) -> Outcome:
    """Store the tag that is about to be pushed. This is the only transition that leads to a push."""
    if request.state != State.APPROVED or request.push.tag_object not in (None, tag_object):
        return wrong_state(request)
    if request.repository != policy.repository or not _has_valid_approvals(request, policy, now):
        return Refusal("The approvals must be counted again.")
    push = replace(request.push, tag_object=tag_object, tag_ids=sorted({*request.push.tag_ids, tag_id}))
    return Transition(replace(request, push=push, waiting_for=None, detail=""))


def _has_valid_approvals(request: Request, policy: ApprovalPolicy, now: float) -> bool:
    voters, eligibility = request.approval.voters, request.approval.eligibility
    all_count = not any(why_vote_is_invalid(voter, request.requester.id, policy, None) for voter in voters)
    confirmed_by_slack = eligibility is not None and eligibility.confirms(voters, policy, now)
    return all_count and confirmed_by_slack and len(voters) >= policy.needed


def adopt_tag(request: Request, tag_id: str, votes: list[Actor]) -> Outcome:
    """Record a tag that this request pushed after the backup was taken."""
    push = replace(request.push, tag_ids=[*request.push.tag_ids, tag_id])
    return Transition(replace(request, push=push, approval=replace(request.approval, votes=votes)))
