"""Turning what was asked for into a request: choosing the commit and the version, and listing the changes."""

import json
import time
from collections.abc import Iterator
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.git.mirror import Mirror
from bot.history.stored_answers import ProjectView, Target, locate, mirror_for
from bot.model.actor import Actor
from bot.model.notes import grouped
from bot.model.options import Options
from bot.model.release_spec import ReleaseKind, ReleaseSpec
from bot.model.request import Approval, CardLocation, CiStatus, ReleaseDetails, Request, RequestWarning
from bot.model.version_file import declared_version
from bot.releases.planning import Plan, may_be_ref, plan_for, with_exact_tag, with_word_as_ref
from bot.runtime import Bot
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error, problems
from bot.schemes.base.history import History
from bot.schemes.base.values import Release
from bot.schemes.registry import scheme_for
from bot.versioning.contents import last_contained_release
from bot.versioning.declared_version import mismatch
from bot.versioning.fixes import with_fixes
from bot.versioning.judge import open_prerelease, propose, with_warnings
from bot.versioning.name_checks import Proposal, check_name
from bot.versioning.rollbacks import rolled_back_release

# The card and the tag's notes list this many changes, the most important first, and count the rest.
CHANGES_KEPT = 200


class Draft(NamedTuple):
    view: ProjectView
    spec: ReleaseSpec  # with its tag in the project's own spelling
    proposal: Proposal
    target: Target
    request: Request | None  # None if there is no version, or if it does not pass


async def draft(bot: Bot, view: ProjectView, spec: ReleaseSpec, requester: Actor, key: str) -> Draft:
    if may_be_ref(spec, view.history):
        spec = await bot.mirrors.call(with_word_as_ref, spec, await mirror_for(bot, view, whole=True))
    spec = with_exact_tag(spec, view.history)
    plan = plan_for(spec, view.history)
    mirror = await mirror_for(bot, view, whole=plan.ref is not None)
    return await bot.mirrors.call(_draft, view, mirror, spec, plan, requester, key)


def check_new_tag(name: str, context: VersionContext) -> list[Finding]:
    """Like `check`, except that a version which is on this commit already fails too: there is nothing to create."""
    history = context.history
    version = history.parse(name, context.commit.sha)
    existing = None if isinstance(version, Finding) else history.by_identity.get(version.identity)
    if existing and existing.tag.commit == context.commit.sha:
        return [finding("duplicate", f"{code(existing.tag.name)} is already on this commit.", tag=name)]
    if history.settings.ignores(name):
        return [finding("no-version", "An `ignore` pattern matches it.", "Choose another name.", name)]
    return check_name(name, version, context)


def _draft(view: ProjectView, mirror: Mirror, spec: ReleaseSpec, plan: Plan, requester: Actor, key: str) -> Draft:
    """Blocks on git."""
    project = view.project
    commit, branch = _release_commit(view, mirror, plan.ref)
    context = view.context(mirror.commit(commit, project.versioning.paths))
    proposal = _choose_version(spec, plan, context, mirror)
    if proposal.tag is None or first_error(proposal.findings):
        return Draft(view, spec, proposal, Target(commit, branch), None)
    if project.version_file and spec.kind != ReleaseKind.END_OF_LIFE:
        findings = _check_version_file(proposal.tag, project.version_file, context, mirror)
        proposal.findings.extend(project.versioning.without_suppressed(findings))

    now, lifetime = time.time(), project.expire_hours * 3600
    request = Request(
        key=key,
        project=project.name,
        repository=project.repository_key,
        tag=proposal.tag,
        commit=commit,
        branch=branch,
        requester=requester,
        created_at=now,
        expires_at=now + lifetime,
        asked=_describe(spec, proposal.tag, proposal, context, mirror),
        approval=Approval(needed=project.approvals, notified_approvers=project.approvers, remind_at=now + lifetime / 2),
        ci=CiStatus(poll_at=now),
        card=CardLocation(project.channel),
    )
    return Draft(view, spec, proposal, Target(commit, branch), request)


def _release_commit(view: ProjectView, mirror: Mirror, ref: str | None) -> tuple[str, str]:
    """Return the commit that `ref` names, and the release branch that has it."""
    project, main_branch = view.project, view.summary.branch
    commit, branch = locate(view, mirror, ref)
    if not commit:
        raise InputError(f"The branch {code(branch)} has no commits, so there is nothing to release.")
    if branch is None or not project.releases_from(branch, main_branch):
        raise InputError(_not_a_release_branch(view, mirror, ref or "", commit, branch))
    return commit, branch


def _not_a_release_branch(view: ProjectView, mirror: Mirror, ref: str, commit: str, branch: str | None) -> str:
    """Return the error for a commit that no release branch has, with the setting that would allow it."""
    patterns = view.project.release_branches
    allowed = ", ".join(map(code, [view.summary.branch, *patterns]))
    problem = f"{code(ref)} is not on a release branch ({allowed})."
    branch = branch or next((name for name, head in mirror.current.branches.items() if head == commit), None)
    if branch is None:
        return f"{problem} Merge it, or add its branch to `release_branches`."
    setting = f"`release_branches = {json.dumps([*patterns, branch], ensure_ascii=False)}`"
    return f"{problem} Merge it, or set {setting} for {view.project.name} in `scalver.toml`, and reload the bot."


def _fitting_hotfix(context: VersionContext) -> Proposal:
    """Return the version that continues from the release that the commit builds on, or else the usual next one."""
    scheme, base = scheme_for(context.history.settings), last_contained_release(context)
    choices = [Options(hotfix=True)] if "hotfix" in scheme.options else []
    choices += [Options(), *(scheme.maintenance_options(base.version) if base else ())]
    for options in choices:
        proposal = propose(options, context)
        if proposal.tag and all(each.code != "lacks-release" for each in proposal.findings):
            return proposal
    return propose(Options(), context)


def _rollback_version(target: str, plan: Plan, context: VersionContext) -> Proposal:
    """Return the version just above the release that is rolled back."""
    history = context.history
    bad = rolled_back_release(target, history)
    if bad is None or bad == history.last_final():
        return propose(plan.options, context)
    for options in scheme_for(history.settings).maintenance_options(bad.version):
        proposal = propose(options, context)
        if proposal.tag and history.previous_final(proposal.tag) == bad:
            return proposal
    raise InputError(
        f"No version can follow {code(bad.tag.name)} on that commit. Revert the change and use `/scalver hotfix`."
    )


def _choose_version(spec: ReleaseSpec, plan: Plan, context: VersionContext, mirror: Mirror) -> Proposal:
    if spec.kind == ReleaseKind.HOTFIX:
        return _fitting_hotfix(context)
    if spec.kind == ReleaseKind.ROLLBACK:
        return _rollback_version(spec.tag or "", plan, context)
    if plan.tag is None:
        return propose(plan.options, context)
    if mirror.attempt("check-ref-format", f"refs/tags/{plan.tag}").status != 0:
        raise InputError(f"git does not allow a tag called {code(plan.tag)}.")
    findings = with_warnings(plan.tag, check_new_tag(plan.tag, context), context)
    return Proposal(plan.tag, plan.reason, with_fixes(findings, context))


def _check_version_file(name: str, path: str, context: VersionContext, mirror: Mirror) -> list[Finding]:
    """Compare the tag with the commit's version file. A missing file and a dynamic version are not findings."""
    try:
        data = mirror.read_manifest(context.commit.sha, path)
        declared = None if data is None else declared_version(path, data, context.history.settings.version_pattern)
    except InputError as error:
        return [finding("version-mismatch", str(error), "Fix the file first.", name)]
    found = mismatch(name, declared, path, context) if declared else None
    return [found] if found else []


def _rollback_cautions(restored: str, bad: Release, history: History) -> Iterator[str]:
    """Yield a sentence for each way in which a rollback may not be what its requester expects."""
    version = history.parse(restored)
    if not isinstance(version, Finding) and version.line != bad.version.line:
        yield f"⚠️ Users of v{bad.version.line} get the code of v{version.line}, which may break them."
    if (candidate := open_prerelease(history)) and candidate.version.key > bad.version.key:
        yield f"⚠️ This rolls back {code(bad.tag.name)}, and not the pre-release {code(candidate.tag.name)}."


async def past_release(bot: Bot, view: ProjectView, name: str) -> ReleaseDetails:
    """Return what an existing tag has released."""
    mirror = await mirror_for(bot, view)
    context = view.context(mirror.commit(view.history.tags[name].commit, view.project.versioning.paths))
    return await bot.mirrors.call(_describe, ReleaseSpec(), name, Proposal(name, "", []), context, mirror)


def _describe(
    spec: ReleaseSpec, tag: str, proposal: Proposal, context: VersionContext, mirror: Mirror
) -> ReleaseDetails:
    """Gather what the approvers are shown about the release."""
    commit, paths = context.commit.sha, context.history.settings.paths
    previous = context.history.previous_final(tag)
    lacks_released_changes = False
    if previous and spec.kind == ReleaseKind.ROLLBACK:
        changes = mirror.difference(commit, previous.tag.commit, paths).added
        reason = " ".join(_rollback_cautions(spec.tag or "", previous, context.history))
    else:
        difference = mirror.difference(previous.tag.commit if previous else None, commit, paths)
        changes, lacks_released_changes = difference.added, bool(difference.missing)
        notes = [each.message for each in proposal.findings if each.severity == "note"]
        reason = " ".join(filter(None, [proposal.reason, *notes]))
    files_changed = None
    if previous and not lacks_released_changes:  # Otherwise the count would include the missing changes' files.
        files_changed = mirror.files_changed(previous.tag.commit, commit, paths)
    return ReleaseDetails(
        spec=spec,
        reason=reason,
        previous=previous.tag.name if previous else None,
        changes=[change for group in grouped(changes).values() for change in group][:CHANGES_KEPT],
        change_count=len(changes),
        files_changed=files_changed,
        warnings=[RequestWarning(each.code, each.message, each.fix) for each in problems(proposal.findings)],
    )
