"""Checking a project's forge: which one it is, and whether it allows what the project's settings need."""

from collections.abc import AsyncIterator, Iterator
from contextlib import suppress

from bot.basics.call_failures import CallFailed
from bot.basics.errors import GitError
from bot.basics.text import code
from bot.config.project import Project
from bot.doctor.result import Result, network_fix
from bot.forges.clients import forge_class
from bot.runtime import Bot

# The forges that a team can host itself, and whose git URLs look alike.
_SELF_HOSTED = ("gitea", "gitlab", "github")


async def examine_forge(bot: Bot, project: Project) -> AsyncIterator[Result]:
    is_needed = project.needs_api or bool(_sets_statuses(project) and project.known_forge)
    found = await _identify_forge(bot, project)
    if found and found.forge != project.known_forge:
        if project.needs_api or _sets_statuses(project):
            problem = f"the server is {forge_class(found).title}, but `forge` is not set"
            fix = f'Set `forge = "{found.forge}"`.'
            yield Result(f"{project.name}: forge", problem, fix, is_warning=not project.needs_api)
        project = found
    for result in _check_supported_features(project):
        yield result
    if not bot.settings.can_call_forge(project):
        if is_needed and not project.needs_api:
            fix = "Set `token_env` to a variable that holds a token for this project."
            yield Result(
                f"{project.name}: commit statuses",
                "they cannot be set, because there is no API token",
                fix,
                is_warning=True,
            )
        return
    if project.known_forge:
        async for result in _check_api(bot, project, is_needed):
            yield result


def _sets_statuses(project: Project) -> bool:
    return bool(project.version_file) and not project.watch_only


async def _check_api(bot: Bot, project: Project, is_needed: bool) -> AsyncIterator[Result]:
    """Check the token's access and the repository's name. An API that fails is reported only if it is needed."""
    subject = f"{project.name}: {'forge' if project.is_forge_assumed else forge_class(project).title} API"
    try:
        async with bot.forges.of(bot.settings, project) as forge:
            configured, name = forge.repository, await forge.current_name()
            pushes_with_token = not project.watch_only and project.url.startswith("http")
            denies_push = pushes_with_token and await forge.denies_push()
    except CallFailed as error:
        if is_needed:
            yield Result(subject, str(error), network_fix(error) or _api_fix(project))
        return
    yield Result(subject, "reachable")
    if denies_push:
        fix = "Give the token's user write access to the repository."
        yield Result(f"{project.name}: permission", "the token can read the repository, but cannot push to it", fix)
    if name.lower() != configured.lower():
        renamed = f"{code(configured)} is now called {code(name)}, so its webhooks are ignored"
        yield Result(f"{project.name}: repository", renamed, "Put the new name in `url`, or in `repository`.")
    if head := await _head_commit(bot, project):
        async for result in _check_ci_access(bot, project, head):
            yield result


async def _identify_forge(bot: Bot, project: Project) -> Project | None:
    """Return the project with `forge` set, found by trying each forge's API on the project's own host.

    Return None if the forge is already known, or if no API answers.
    """
    if project.forge or project.location.forge or not project.location.site:
        return None
    for forge in _SELF_HOSTED:
        candidate = Project.model_construct(**{**project.values(), "forge": forge})
        is_own_host = project.api_url or (bot.settings.api_url(candidate) or "").startswith(project.location.site)
        if is_own_host and bot.settings.can_call_forge(candidate) and _fits_api_url(forge, project.api_url):
            with suppress(CallFailed):
                async with bot.forges.of(bot.settings, candidate) as client:
                    await client.current_name()
                return candidate
    return None


def _fits_api_url(forge: str, api_url: str | None) -> bool:
    """Return whether `api_url` can be this forge's. Only the address tells Gitea's API from GitHub's."""
    return api_url is None or (forge == "gitea") == api_url.rstrip("/").endswith("/api/v1")


def _api_fix(project: Project) -> str:
    if project.is_forge_assumed:
        return "The URL does not show which forge this is, so the bot tried GitHub's API. Set `forge`."
    return f"Check `repository` and `api_url`. {forge_class(project).permissions}"


async def _head_commit(bot: Bot, project: Project) -> str | None:
    mirror = bot.mirrors[project.repository_key]
    branches, branch = mirror.current.branches, project.branch or ""
    if branches and not branch:
        with suppress(GitError):  # the test of git has reported it
            branch = await bot.mirrors.call(mirror.default_branch, await bot.access(project))
    return branches.get(branch)


async def _check_ci_access(bot: Bot, project: Project, commit: str) -> AsyncIterator[Result]:
    def unreadable(what: str, error: CallFailed) -> Result:
        fix = network_fix(error) or forge_class(project).permissions
        return Result(f"{project.name}: {what}", f"cannot be read. {error}", fix)

    if project.require_checks:
        try:
            async with bot.forges.of(bot.settings, project) as forge:
                await forge.commit_runs(commit)
                limitation = await forge.missing_ci_permission(commit)
        except CallFailed as error:
            yield unreadable("checks", error)
        else:
            fix = "Grant that permission." if limitation else None
            yield Result(f"{project.name}: checks", limitation or "can be read", fix, is_warning=bool(limitation))
    if project.follow_pipeline and "pipelines" in forge_class(project).features:
        try:
            async with bot.forges.of(bot.settings, project) as forge:
                await forge.tag_runs("scalver-doctor", commit)
        except CallFailed as error:
            yield unreadable("pipelines", error)
        else:
            yield Result(f"{project.name}: pipelines", "can be read")


def _check_supported_features(project: Project) -> Iterator[Result]:
    kind = forge_class(project)
    if project.create_release and "releases" not in kind.features:
        yield Result(f"{project.name}: create_release", f"{kind.title} has no Releases", "Remove this setting.")
    elif project.create_release == "draft" and "drafts" not in kind.features:
        yield Result(
            f"{project.name}: create_release", f"{kind.title} has no draft Releases", "Set it to true, or remove it."
        )
    if project.follow_pipeline and "pipelines" not in kind.features:
        yield Result(
            f"{project.name}: follow_pipeline", f"{kind.title} has no pipelines of its own", "Remove this setting."
        )
