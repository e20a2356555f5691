"""A project's forge: each read that its settings need, and what the forge does not have."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import suppress

from bot.basics.call_failures import NotSent
from bot.basics.errors import GitError
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.doctor.result import Result, network_fix
from bot.forges.clients import kind_of
from bot.forges.protocol import Forge
from bot.runtime import Bot


async def examine_forge(bot: Bot, project: Project) -> AsyncIterator[Result]:
    kind, is_needed = kind_of(project), project.needs_api or bool(project.version_file and project.known_forge)
    for result in _lacking(project):
        yield result
    if not bot.settings.can_call_forge(project):
        if is_needed and not project.needs_api:
            fix = "Give it a token of its own, with `token_env`."
            yield Result(f"{project.name}: commit statuses", "none are set, for want of a token", fix, is_warning=True)
        return
    if not project.known_forge:
        return
    subject, configured = f"{project.name}: {kind.title} API", project.location.repository
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            name = await forge.present_name()
    except NotSent as error:
        if is_needed:
            yield Result(
                subject, str(error), network_fix(error) or f"Check `repository` and `api_url`. {kind.permissions}"
            )
        return
    yield Result(subject, "answers")
    if name.lower() != configured.lower():
        renamed = f"{code(configured)} is now called {code(name)}, so its webhooks are ignored"
        yield Result(f"{project.name}: repository", renamed, "Put the new name in `url`, or in `repository`.")

    mirror = bot.mirrors[project.repository_key]
    branches, branch = mirror.current.branches, project.branch or ""
    if branches and not branch:
        with suppress(GitError):  # the test of git has said so
            branch = await bot.mirrors.call(mirror.default_branch, await bot.access(project))
    reads: dict[str, Callable[[Forge], Awaitable[object]]] = {}
    if project.require_checks:
        reads["checks"] = lambda forge: forge.checks(branches[branch], branch)
    if project.follow_pipeline and "pipelines" in kind.features:
        reads["pipelines"] = lambda forge: forge.tag_runs("scalver-doctor", branches[branch])
    for what, read in reads.items() if branch in branches else ():
        try:
            async with bot.forges.of(bot.settings, project) as forge:
                await read(forge)
            yield Result(f"{project.name}: {what}", "can be read")
        except NotSent as error:
            yield Result(f"{project.name}: {what}", f"cannot be read. {error}", network_fix(error) or kind.permissions)


def _lacking(project: Project) -> Iterator[Result]:
    kind = kind_of(project)
    if project.create_release and "releases" not in kind.features:
        yield Result(f"{project.name}: create_release", f"{kind.title} has no Releases", "Leave it out.")
    elif project.create_release == "draft" and "drafts" not in kind.features:
        yield Result(
            f"{project.name}: create_release", f"{kind.title} has no drafts", "Set it to true, or leave it out."
        )
    if project.follow_pipeline and "pipelines" not in kind.features:
        yield Result(f"{project.name}: follow_pipeline", f"{kind.title} has no pipelines of its own", "Leave it out.")
