"""The App Home tab: what waits for you, and where each project stands."""

from collections.abc import Sequence
from contextlib import suppress

from bot.basics.errors import GitError, InputError
from bot.basics.text import count
from bot.config.project import Project
from bot.history.stored_answers import ProjectView, ask, load
from bot.messages import answers, cards, notices
from bot.messages.links import links
from bot.model.options import Options
from bot.model.request import Request, State
from bot.releases import failed_publishes
from bot.runtime import Bot
from bot.slack.blocks import Block, actions, context, listing, name, section
from bot.slack.people import SlackUser
from bot.store import requests, warned_tags
from bot.versioning.judge import propose

PROJECTS_SHOWN = 40
DECISIONS_SHOWN = 20
FINDINGS_SHOWN = 3


async def home_blocks(bot: Bot, user_id: str) -> list[Block]:
    try:
        person = await bot.cached_users.identify(user_id)
    except InputError:
        return [section("Slack could not say who you are. Open this tab again in a minute.")]
    if person.restriction:
        return [section("This tab is for full members. `/scalver next` works for you in a project's own channel.")]
    open_requests, archives = await bot.db.read(requests.in_states), await bot.slack.archives()
    waiting = await _waiting_for(bot, person, open_requests)
    own = [answers.request_line(each, archives) for each in open_requests if each.requester.id == user_id]
    everything = bot.config.projects
    shown = sorted(everything, key=lambda project: user_id not in project.approvers)[:PROJECTS_SHOWN]
    more = len(everything) - len(shown)
    return [
        _header("Waiting for you"),
        *(_to_decide(waiting, archives) or [section("Nothing needs your approval.")]),
        *([_header("Your requests"), listing(own)] if own else []),
        _header("Projects"),
        *[await _project_status(bot, project) for project in shown],
        context(
            f"For the other {count(more, 'project')}, type `/scalver status NAME`"
            if more
            else "`/scalver help` lists the commands"
        ),
    ]


def _to_decide(waiting: Sequence[Request], archives: str) -> list[Block]:
    blocks = []
    for request in waiting[:DECISIONS_SHOWN]:
        blocks += [section(answers.request_line(request, archives)), actions(*cards.buttons(request))]
    rest = [answers.request_line(each, archives) for each in waiting[DECISIONS_SHOWN:]]
    return [*blocks, listing(rest)] if rest else blocks


async def _waiting_for(bot: Bot, person: SlackUser, open_requests: Sequence[Request]) -> Sequence[Request]:
    waiting, approves = [], dict[str, bool]()
    for request in open_requests:
        project = bot.project(request.project)
        if project is None or request.state != State.PENDING or person.id in request.approval.voters:
            continue
        if project.name not in approves:
            approves[project.name] = True  # in doubt, one request too many is better than one missed
            with suppress(InputError):
                approves[project.name] = await bot.cached_users.approves(person, project.approvers)
        if approves[project.name] and (project.allow_self_approval or request.requester.id != person.id):
            waiting.append(request)
    return waiting


async def _project_status(bot: Bot, project: Project) -> Block:
    project, repository, summary, history = await load(bot, project)
    title = f"*{project.name}* in <#{project.channel}>"
    trouble = "⚠️ The repository cannot be reached." if repository.error else None
    if summary is None or history is None:
        return section(title, trouble or "Not synced yet.")
    upcoming = None
    with suppress(GitError):
        view = ProjectView(project, repository, summary, history)
        upcoming = (await ask(bot, view, None, lambda facts: propose(Options(), facts)))[0].tag
    last = history.last_final()
    latest = name(last.tag.name, links(project, repository).tag(last.tag.name)) if last else "none"
    findings, settled = await bot.db.read(warned_tags.tally, project)
    failed = await failed_publishes.unfixed(bot, project, history)
    more = len(findings) - FINDINGS_SHOWN
    return section(
        title,
        f"Latest {latest} · next {name(upcoming) if upcoming else 'has no valid version'}",
        *(f"❌ {cards.publish_failure(each, name(each.tag))}" for each in failed),
        trouble,
        *map(notices.brief, findings[:FINDINGS_SHOWN]),
        f"…and {more:,} more in `/scalver audit {project.name}`" if more > 0 else None,
        count(settled, "resolved warning") if settled else None,
    )


def _header(text: str) -> Block:
    return {"type": "header", "text": {"type": "plain_text", "text": text}}
