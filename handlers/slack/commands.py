"""What each slash command does."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from itertools import islice

from bot.basics.errors import GitError, InputError, StoreUnavailable
from bot.basics.text import code
from bot.history.stored_answers import ProjectView, ask, fresh_view, view
from bot.messages import answers
from bot.messages.help import command_help, help_text, options_of
from bot.messages.status import status
from bot.model.actor import Actor
from bot.model.request import Request
from bot.releases import decisions, drafting, failed_publishes
from bot.releases.permissions import BotInForce
from bot.schemes.base.findings import first_error
from bot.slack.blocks import Message
from bot.slack.people import UserDirectory
from bot.store import freezes, requests, warned_tags
from bot.store.payloads import Settled
from bot.versioning import judge
from bot.versioning.spelling import tag_name
from handlers.slack import freezing, request_buttons, requesting
from handlers.slack.call import Call, Reply
from handlers.slack.parser import Command
from handlers.slack.scope import candidate_projects, one_project, parse_in_channel, projects_in_scope

# What an answer comes down to, for comparing two of them, and a function that renders it.
Answer = tuple[object, Callable[..., Message]]


async def run(bot: BotInForce, call: Call, text: str) -> Reply:
    command = parse_in_channel(bot, call, text)
    return await _COMMANDS[command.verb](bot, call, command)


async def _help(bot: BotInForce, call: Call, command: Command) -> Reply:
    options = options_of(candidate_projects(bot, call, command.project))
    if command.argument:
        return Reply(command_help(command.argument, options))
    return Reply(help_text(options, [each.name for each in bot.config.by_channel.get(call.channel, ())]))


async def _answer_then_confirm(
    bot: BotInForce, call: Call, command: Command, question: Callable[[ProjectView], Awaitable[Answer]]
) -> Reply:
    """Answer from stored history, then sync, and follow up only if that changes the answer."""
    project = await one_project(bot, call, command)
    before = await (fresh_view if command.ref else view)(bot, project)  # only the release branch's head is stored
    summary, render = await question(before)

    async def follow_up() -> Message | None:
        with suppress(GitError, InputError, StoreUnavailable):  # the channel is told of outages
            after = await fresh_view(bot, project)
            if after.summary.revision != before.summary.revision:
                new_summary, render_again = await question(after)
                return render_again(changed=True) if new_summary != summary else None
        return None

    return Reply(render(), None if before.asked_at else follow_up)


async def _next(bot: BotInForce, call: Call, command: Command) -> Reply:
    async def question(current: ProjectView) -> Answer:
        propose = judge.migrate if command.verb == "migrate" else partial(judge.propose, command.options)
        proposal, target = await ask(bot, current, command.ref, propose)
        argument = proposal.tag if command.verb == "migrate" else None
        release = command._replace(verb="release", project=current.project.name, argument=argument)
        # A SemVer project must change its `scheme` before it can request a ScalVer version.
        is_preview = command.verb == "migrate" and current.project.versioning.scheme == "semver"
        could_request = not is_preview and await request_buttons.could_request(bot, call, current, target)
        offers = request_buttons.for_proposal(release, proposal, target) if could_request else []
        freeze = await bot.db.read(freezes.active, current.project.name)
        return proposal.tag, partial(answers.proposal, current, proposal, target, offers, freeze=freeze)

    return await _answer_then_confirm(bot, call, command, question)


async def _notes(bot: BotInForce, call: Call, command: Command) -> Reply:
    current = await fresh_view(bot, await one_project(bot, call, command))
    if (name := tag_name(command.ref or "", current.history)) in current.history.tags:
        return Reply(answers.past_notes(current, name, await drafting.past_release(bot, current, name)))
    drafted = await drafting.draft(bot, current, command._replace(verb="release").spec(), Actor(call.user, ""), key="")
    if drafted.request is None:
        return Reply(answers.proposal(current, drafted.proposal, drafted.target, offers=()))
    return Reply(answers.notes(drafted, drafted.request))


async def _check(bot: BotInForce, call: Call, command: Command) -> Reply:
    async def question(current: ProjectView) -> Answer:
        name = tag_name(command.argument or "", current.history)
        findings, target = await ask(
            bot, current, command.ref, partial(judge.check, name), slow=name in current.history.tags
        )
        error = first_error(findings)
        return error and error.code, partial(answers.verdict, current, name, findings, target)

    return await _answer_then_confirm(bot, call, command, question)


async def _history(bot: BotInForce, call: Call, command: Command) -> Reply:
    current = await view(bot, await one_project(bot, call, command))
    names = [each.tag.name for each in islice(current.history.descending(), answers.RELEASES_SHOWN)]
    made = await bot.db.read(requests.tagged_as, current.project.name, names)
    return Reply(answers.history(current, made, await failed_publishes.unfixed(bot, current.project, current.history)))


async def _audit(bot: BotInForce, call: Call, command: Command) -> Reply:
    current = await view(bot, await one_project(bot, call, command))
    return Reply(answers.audit(current, *await bot.db.read(warned_tags.tally, current.project)))


async def _accept(bot: BotInForce, call: Call, command: Command) -> Reply:
    project, people = await one_project(bot, call, command), UserDirectory(bot.slack)
    person = await people.requester(call.user, project.approvers)
    if not await people.approves(person, project.approvers):
        return Reply(answers.not_an_approver(project.name, project.approvers, "accept"))
    name = tag_name(command.argument or "", (await view(bot, project)).history)
    tag = next((each for each in await bot.db.read(warned_tags.flagged, project.name) if each.name == name), None)
    if tag is None:
        raise InputError(f"{code(name)} has no warnings to accept. `/scalver audit` lists the tags that have.")
    accepted = Settled(name, tag.commit, "accepted", person.id, command.quoted)
    if not await bot.db.write(warned_tags.resolve, project, accepted, person.actor):
        raise InputError(f"The warnings about {code(name)} are already resolved.")
    return Reply(answers.accepted(project.name, name, tag.findings))


async def _open_requests(bot: BotInForce, call: Call, command: Command) -> list[Request]:
    return await bot.db.read(
        requests.in_states, projects=[each.name for each in await projects_in_scope(bot, call, command)]
    )


async def _status(bot: BotInForce, call: Call, command: Command) -> Reply:
    projects = await projects_in_scope(bot, call, command)
    return Reply(await status(bot, projects, await _open_requests(bot, call, command)))


async def _pending(bot: BotInForce, call: Call, command: Command) -> Reply:
    return Reply(answers.pending(await _open_requests(bot, call, command), await bot.slack.archives()))


async def _approve(bot: BotInForce, call: Call, command: Command) -> Reply:
    """An approval is a click on the card, which shows the exact commit, so this only points there."""
    return Reply(answers.how_to_approve(await _open_requests(bot, call, command), await bot.slack.archives()))


async def _cancel(bot: BotInForce, call: Call, command: Command) -> Reply:
    found = await _open_requests(bot, call, command)
    if wanted := command.argument:
        by_number = [each for each in found if str(each.id) == wanted.lstrip("#")]
        found = by_number or [each for each in found if wanted.lstrip("vV") in _spellings(bot, each)]
        if not found:
            raise InputError(f"No open request is {code(wanted)}. `/scalver pending` lists them.")
    own = [each for each in found if each.requester.id == call.user]
    if len(chosen := own or found) != 1 or not (own or wanted):
        return Reply(
            answers.pending(found, await bot.slack.archives(), "Which one? Give its number: `/scalver cancel NUMBER`")
        )
    decision = await decisions.withdraw(bot, call.user, chosen[0], is_rejection=False, why=command.quoted)
    return Reply(answers.refusal_of(decision) or answers.cancelled(chosen[0]))


def _spellings(bot: BotInForce, request: Request) -> set[str | None]:
    project = bot.project(request.project)
    return {request.tag.lstrip("v"), project.versioning.version_text(request.tag) if project else None}


_COMMANDS: dict[str, Callable[[BotInForce, Call, Command], Awaitable[Reply]]] = {
    "next": _next,
    "migrate": _next,
    "check": _check,
    "release": requesting.release,
    "promote": requesting.release,
    "hotfix": requesting.hotfix,
    "rollback": requesting.release,
    "notes": _notes,
    "approve": _approve,
    "eol": requesting.release,
    "status": _status,
    "accept": _accept,
    "freeze": freezing.freeze,
    "unfreeze": freezing.freeze,
    "pending": _pending,
    "cancel": _cancel,
    "history": _history,
    "audit": _audit,
    "help": _help,
}
