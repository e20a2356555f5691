"""Asking for a release: pinning a version to a commit, and gathering what it changes."""

import time
from contextlib import suppress
from typing import NamedTuple

from bot.basics.call_failures import CallFailed
from bot.basics.errors import InputError
from bot.basics.text import code
from bot.config.scalver_toml import Project
from bot.git.mirror import Mirror
from bot.history.stored_answers import ProjectView, Target, locate, mirror_for
from bot.model.approval import Actor, Request, RequestWarning
from bot.model.approval_policy import why_unapprovable
from bot.model.notes import grouped
from bot.model.options import Options
from bot.model.version_file import declared_version
from bot.runtime import Bot
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error, problems
from bot.schemes.registry import scheme_for
from bot.slack.people import UserDirectory
from bot.versioning.declared_version import mismatch
from bot.versioning.fixes import with_fixes
from bot.versioning.judge import propose, with_warnings
from bot.versioning.name_checks import Proposal, judge

# The card and the tag's notes list this many changes, the gravest first, and count the rest.
CHANGES_KEPT = 200


class ReleaseSpec(NamedTuple):
    """A tag by name, an end-of-life marker for a line, or else whatever `next` gives."""

    options: Options = Options()
    ref: str | None = None
    tag: str | None = None
    end_line: int | None = None
    note: str = ""


class Draft(NamedTuple):
    proposal: Proposal
    target: Target
    request: Request | None


async def draft(bot: Bot, seen: ProjectView, spec: ReleaseSpec, requester: Actor, key: str, command: str) -> Draft:
    mirror = await mirror_for(bot, seen, whole=spec.ref is not None or spec.end_line is not None)
    return await bot.mirrors.call(_draft, seen, mirror, spec, requester, key, command)


def vet(name: str, case: VersionContext) -> list[Finding]:
    """Like `check`, but a version that exists fails even on this commit: there is nothing to create."""
    history = case.history
    version = history.parse(name, case.commit.sha)
    twin = None if isinstance(version, Finding) else history.by_identity.get(version.identity)
    if twin and twin.tag.commit == case.commit.sha:
        return [finding("duplicate", f"{code(twin.tag.name)} is on this commit already.", tag=name)]
    if history.settings.ignores(name):
        return [finding("no-version", "An `ignore` pattern matches it.", "Choose another name.", name)]
    return judge(name, version, case)


def _draft(seen: ProjectView, mirror: Mirror, spec: ReleaseSpec, requester: Actor, key: str, command: str) -> Draft:
    project, history = seen.project, seen.history
    name, ref, reason = spec.tag, spec.ref, ""
    if spec.end_line is not None:
        name = history.spell(scheme_for(history.settings).end_of_life(spec.end_line))
        last = history.last_final(spec.end_line) or history.highest(spec.end_line)
        if last is None:
            raise InputError(f"Line {spec.end_line} has no releases, so there is nothing to end.")
        # Package managers may install the marker, so it must hold the line's own code, not the next line's.
        ref = ref or f"refs/tags/{last.tag.name}"
        reason = f"It ends line {spec.end_line}: no release can follow on it."
    commit, branch = target = locate(seen, mirror, ref)
    if not commit:
        raise InputError(f"The branch {code(branch)} has no commits, so there is nothing to release.")
    if branch is None or not project.releases_from(branch, seen.summary.branch):
        allowed = ", ".join(map(code, [seen.summary.branch, *project.release_branches]))
        raise InputError(
            f"{code(ref)} is not on a release branch ({allowed}). Merge it, or add its branch to `release_branches`."
        )

    case = seen.case(mirror.commit(commit, project.versioning.paths))
    if name is None:
        proposal = propose(spec.options, case)
    elif mirror.attempt("check-ref-format", f"refs/tags/{name}").status != 0:
        raise InputError(f"git does not allow a tag called {code(name)}.")
    else:
        proposal = Proposal(name, reason, with_fixes(with_warnings(name, vet(name, case), case), case))
    if proposal.tag is None or first_error(proposal.findings):
        return Draft(proposal, target, None)
    if project.version_file and spec.end_line is None:
        proposal.findings.extend(
            project.versioning.without_suppressed(_against_file(proposal.tag, project.version_file, case, mirror))
        )

    previous = history.previous_final(proposal.tag)
    changes = mirror.difference(previous.tag.commit if previous else None, commit, project.versioning.paths).added
    remarks = [each.message for each in proposal.findings if each.severity == "note"]
    now = time.time()
    request = Request(
        key=key,
        project=project.name,
        repository=project.repository_key,
        channel=project.channel,
        tag=proposal.tag,
        commit=commit,
        branch=branch,
        command=command,
        reason=" ".join(filter(None, [proposal.reason, *remarks])),
        warnings=[RequestWarning(each.code, each.message, each.fix) for each in problems(proposal.findings)],
        note=spec.note,
        files_changed=mirror.files_changed(previous.tag.commit, commit, project.versioning.paths) if previous else None,
        previous=previous.tag.name if previous else None,
        changes=[change for members in grouped(changes).values() for change in members][:CHANGES_KEPT],
        change_count=len(changes),
        requester=requester,
        needed=project.approvals,
        approvers=project.approvers,
        created_at=now,
        expires_at=now + project.expire_hours * 3600,
        ci_due_at=now,
        remind_at=now + project.expire_hours * 3600 / 2,
    )
    return Draft(proposal, target, request)


def _against_file(name: str, path: str, case: VersionContext, mirror: Mirror) -> list[Finding]:
    """A missing file and a dynamic version are passed over, as on a push."""
    try:
        data = mirror.read_manifest(case.commit.sha, path)
        declared = None if data is None else declared_version(path, data, case.history.settings.version_pattern)
    except InputError as error:
        return [finding("version-mismatch", str(error), "Mend the file first.", name)]
    found = mismatch(name, declared, path, case) if declared else None
    return [found] if found else []


async def require_quorum(bot: Bot, project: Project, requester: str) -> None:
    """Refuse a request that too few people could approve. If Slack cannot say, the votes will tell."""
    rule = project.approval_policy
    why = why_unapprovable(rule, requester)
    with suppress(CallFailed):
        # An old answer is good enough for a yes, and only a fresh one for a no.
        if not why and await bot.cached_users.count_able(rule, requester) < rule.needed:
            why = why_unapprovable(rule, requester, await UserDirectory(bot.slack).count_able(rule, requester))
    if why:
        raise InputError(why)
