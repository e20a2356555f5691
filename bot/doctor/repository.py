"""Checking a project's repository: access, tags, files, signing and its forge."""

import re
import time
from collections.abc import AsyncIterator

from bot.basics.errors import GitError, InputError
from bot.basics.text import code
from bot.config.project import Project
from bot.doctor.forge import examine_forge
from bot.doctor.result import Result, network_fix
from bot.git.mirror import Mirror
from bot.git.signing import sign
from bot.model.version_file import declared_version
from bot.runtime import Bot
from bot.schemes.registry import new_history
from bot.versioning.adoption import adoption_warning
from bot.versioning.detection import settings_mismatches
from bot.versioning.other_prefixes import find_other_prefix_tags
from bot.versioning.tag_order import in_creation_order


async def examine_project(bot: Bot, project: Project) -> AsyncIterator[Result]:
    async for result in _check_git(bot, project):
        yield result
    async for result in examine_forge(bot, project):
        yield result
    if project.signing_key:
        try:
            await bot.mirrors.call(sign, "a test\n", project.signing_key, bot.mirrors.processes)
            yield Result(f"{project.name}: signing key", "signing works")
        except GitError as error:
            fix = "Point `signing_key` at an SSH private key with no passphrase and mode 600."
            yield Result(f"{project.name}: signing key", str(error), fix)


def _check_tags(project: Project, mirror: Mirror) -> list[Result]:
    """Report the signs that the project's scheme or prefix does not fit its tags."""
    rules, names, subject = project.versioning, mirror.current.tags, f"{project.name}: tags"
    tags = mirror.describe({name: target for name, target in names.items() if rules.owns(name)})
    history = new_history(rules, in_creation_order(rules, tags))
    mismatches = rules.without_suppressed(settings_mismatches(history, find_other_prefix_tags(rules, names)))
    if mismatches:
        return [Result(subject, each.message, each.fix) for each in mismatches]
    if (adoption := adoption_warning(history)) and rules.without_suppressed([adoption]):
        return [Result(subject, adoption.message, adoption.fix, is_warning=True)]
    return _check_prefix(project, mirror, subject)


def _check_prefix(project: Project, mirror: Mirror, subject: str) -> list[Result]:
    """Warn if `prefix` matches no tag although there are tags that look like versions."""
    rules = project.versioning
    others = [name for name in mirror.current.tags if not rules.ignores(name) and re.search(r"[0-9]\.[0-9]", name)]
    if rules.prefix is None or not others or any(map(rules.owns, mirror.current.tags)):
        return []
    problem = f"`prefix` {code(rules.prefix)} matches no tag, but there are tags such as {code(others[-1])}"
    return [Result(subject, problem, "Correct `prefix`, unless this project has had no release yet.", is_warning=True)]


def _check_version_file(project: Project, path: str, mirror: Mirror, branch: str) -> Result:
    subject = f"{project.name}: version file"
    try:
        data = mirror.read_manifest(mirror.current.branches[branch], path)
        if data is None:
            fix = "Set `version_file` to its path from the top of the repository."
            return Result(subject, f"{code(branch)} has no file {code(path)}", fix)
        declared = declared_version(path, data, project.versioning.version_pattern)
    except (InputError, GitError) as error:
        return Result(subject, str(error), "Fix the file, or set `version_pattern`.")
    if declared is None:
        return Result(
            subject,
            f"{code(path)} has no fixed version",
            "Set `version_file` to the file that holds the version, or set `version_pattern`.",
        )
    return Result(subject, f"{code(path)} says {code(declared.text)}")


async def _check_git(bot: Bot, project: Project) -> AsyncIterator[Result]:
    """Fetch, check the repository's contents, and try a push as a dry run."""
    subject, token = f"{project.name}: git", project.token_env or "SCALVER_GIT_TOKEN"
    credentials = (
        token if project.url.startswith("http") else "the ssh key and known_hosts, or the folder's permissions"
    )
    try:
        access = await bot.access(project)
        mirror = await bot.mirrors.update(project.repository_key, access)
        branch = project.branch or await bot.mirrors.call(mirror.default_branch, access)
    except GitError as error:
        yield Result(subject, f"cannot fetch: {error}", network_fix(error) or f"Check `url`, and {credentials}.")
        return
    if branch not in mirror.current.branches:
        yield Result(subject, f"the remote has no branch {code(branch)}", "Push it, or correct `branch`.")
        return
    for result in await bot.mirrors.call(_check_tags, project, mirror):
        yield result
    if project.version_file:
        yield await bot.mirrors.call(_check_version_file, project, project.version_file, mirror, branch)
    for path in await bot.mirrors.call(mirror.untouched, project.versioning.paths, mirror.current.branches[branch]):
        yield Result(f"{project.name}: paths", f"no commit has touched {code(path)}", "Correct `paths`.")
    if project.watch_only:
        yield Result(subject, "fetching works. The project is watch-only, so pushing was not tested")
        return
    try:
        await bot.mirrors.call(
            mirror.push_tag,
            access,
            f"scalver-doctor-{time.time_ns()}",
            mirror.current.branches[branch],
            dry_run=True,
        )
        yield Result(subject, "fetching works, and a dry-run push is accepted")
    except GitError as error:
        yield Result(subject, f"cannot push: {error}", f"Give the bot write access: check {credentials}.")
