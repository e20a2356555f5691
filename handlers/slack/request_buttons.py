"""The buttons under an answer that request a release. A button's value is its version, and then a command."""

import asyncio

from bot.history.stored_answers import ProjectView, Target
from bot.model.approval_policy import why_unapprovable
from bot.model.request import EXPECTED_OF_ROLLBACK, NEEDS_CONFIRMATION
from bot.releases.permissions import BotInForce
from bot.schemes.base.findings import Finding
from bot.slack.blocks import Block, button
from bot.versioning.name_checks import Proposal
from handlers.slack.call import Call
from handlers.slack.parser import Command

USER_LOOKUP_SECONDS = 0.3


def for_proposal(command: Command, proposal: Proposal, target: Target) -> list[Block]:
    """Return a button for the proposal. If that needs a confirmation, better versions are offered first."""
    if proposal.tag is None:
        return []
    expected = EXPECTED_OF_ROLLBACK if command.verb == "rollback" else ()
    warnings = [each for each in proposal.findings if each.code in NEEDS_CONFIRMATION and each.code not in expected]
    if not warnings:
        return [button("Request release", "request", f"{proposal.tag} {command.text()}", "primary")]
    # The commit is pinned, so that the click confirms the very commit that the warning was about.
    confirmed = command._replace(
        anyway=True, ref=command.ref if command.verb in ("promote", "rollback") else target.commit
    )
    anyway = button(f"Request {proposal.tag} anyway", "request", f"{proposal.tag} {confirmed.text()}", "danger")
    return [*for_suggestions(command, warnings, target), anyway]


def for_suggestions(command: Command, findings: list[Finding], target: Target) -> list[Block]:
    """Return a button for each version that the findings suggest, on the same commit and with the same note."""
    instead = Command("release", command.project, ref=target.commit, quoted=command.quoted)
    return [
        button(f"Request {name}", "request", f"{name} {instead._replace(argument=name).text()}", "primary")
        for name in dict.fromkeys(name for each in findings for name in each.suggested)
    ]


async def could_request(bot: BotInForce, call: Call, view: ProjectView, target: Target) -> bool:
    """Return whether to offer this person a button. If Slack is slow to say who they are, the answer is yes."""
    project = view.project
    if project.watch_only:
        return False
    if not (target.commit and target.branch and project.releases_from(target.branch, view.summary.branch)):
        return False
    if why_unapprovable(project.approval_policy, call.user):
        return False
    lookup = bot.spawn(bot.cached_users.is_excluded(call.user, project.approvers))
    await asyncio.wait([lookup], timeout=USER_LOOKUP_SECONDS)
    return not (lookup.done() and lookup.result())
