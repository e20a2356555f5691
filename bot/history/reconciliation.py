"""Matching a sync's tags with the stored requests, findings and freeze. Blocks on git, and writes nothing."""

import time
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bot.basics.text import code
from bot.config.project import Project
from bot.git.mirror import Mirror
from bot.history.comparison import Comparison
from bot.history.freeze_timing import PushTiming, push_timing
from bot.history.restored_tags import Claim, claims
from bot.model.freeze import Freeze
from bot.model.request import Request
from bot.schemes.base.findings import Finding, finding, first_error, problems
from bot.schemes.base.history import History
from bot.schemes.base.values import Tag
from bot.store.payloads import Settled
from bot.store.repositories import RefUpdate
from bot.store.warned_tags import Flagged
from bot.versioning.review import LEAVE_DELETED, OWN_FIXES, Verdict

# Each costs a walk of the commit graph.
RELEASES_TRIED = 20
CHERRY_PICKS_TRIED = 5
_SEEN_ON_ARRIVAL = ("unapproved", "during-freeze", "tag-moved", "lacks-release", "no-changes", "unpublishable")


class StoredFacts(NamedTuple):
    """What the database knows that bears on a sync's tags."""

    pushed: list[Request]  # those that may have made one of the tags
    flagged: list[Flagged]
    freeze: Freeze | None
    last_sync: float
    sync_failed: bool  # since `last_sync`
    webhook_times: dict[RefUpdate, float]  # read only if there was a freeze since `last_sync`


class Reconciliation(NamedTuple):
    claimed: list[Claim]
    made_by: dict[str, Request]  # the bot's own tags, by name
    offers: dict[str, list[str]]  # by bad tag, the versions that could be requested on its commit
    settled: list[Settled]
    threads: set[str]  # the tags whose open warning has one


def reconcile(project: Project, comparison: Comparison, mirror: Mirror, stored_facts: StoredFacts) -> Reconciliation:
    """Find the bot's own tags and the resolved findings.

    This also adds findings to the comparison that only the bot can know, such as `unapproved`.
    """
    made_by, claimed = _own_tags(comparison, stored_facts.pushed, mirror)
    known = {each.name: each for each in stored_facts.flagged}
    if comparison.is_first:
        _carry_over(comparison.verdicts, known)
    for change, tag, findings in comparison.news:
        if change == "added" and tag.name not in made_by:
            findings.extend(project.versioning.without_suppressed(_findings_for_manual_tag(project, tag, stored_facts)))
        elif change == "deleted" and tag.name in known and _was_always_bad(known[tag.name]):
            findings[:] = [each._replace(fix=LEAVE_DELETED) for each in findings]
    settled = list(_settled(comparison, known, made_by, mirror))
    threads = {each.name for each in known.values() if each.has_thread and not each.settled and _was_always_bad(each)}
    offers = {} if project.watch_only else _offers(project, comparison, mirror)
    return Reconciliation(claimed, made_by, offers, settled, threads)


def _own_tags(comparison: Comparison, pushed: list[Request], mirror: Mirror) -> tuple[dict[str, Request], list[Claim]]:
    """Return the request that made each of the bot's tags, and which of them came from a backup."""
    arrived = {each.tag.name: each.tag.object for each in comparison.verdicts if each.change != "deleted"}
    made_by = {each.tag: each for each in pushed if arrived.get(each.tag) in each.push.tag_ids}
    restored = [each for each in pushed if each.restored and each.tag not in made_by and each.tag in arrived]
    claimed = claims(restored, comparison.history, mirror)
    made_by |= {each.tag: each for each in restored if each.key in {claim.request_key for claim in claimed}}
    return made_by, claimed


def _settled(
    comparison: Comparison, known: dict[str, Flagged], made_by: dict[str, Request], mirror: Mirror
) -> Iterator[Settled]:
    """Yield the findings that this sync resolves."""
    for change, tag, findings in comparison.news:
        if change == "deleted" and tag.name in known:
            yield Settled(tag.name, tag.commit, "deleted")
        elif tag.name in made_by and problems(findings) and not unseen(findings, made_by[tag.name]):
            yield Settled(tag.name, tag.commit, "accepted")

    history = comparison.history
    bad = {} if comparison.is_first else {name: each for name, each in known.items() if name in history.tags}
    for change, tag, findings in comparison.verdicts:
        if change in ("added", "moved") and (found := problems(findings)):
            bad[tag.name] = Flagged(tag.name, tag.commit, found)
    yield from _replaced(history, bad.values(), mirror)
    if comparison.is_first:  # so that a greeting leaves them out
        yield from (
            Settled(each.name, each.commit, "accepted") for each in known.values() if each.settled == "accepted"
        )


def _carry_over(verdicts: list[Verdict], known: dict[str, Flagged]) -> None:
    """After a change of settings, keep the findings that could only be made at the moment when a tag arrived."""
    for change, tag, findings in verdicts:
        if change == "added" and (before := known.get(tag.name)) and before.commit == tag.commit:
            findings.extend(each for each in before.findings if each.code in _SEEN_ON_ARRIVAL)


def unseen(findings: list[Finding], request: Request | None) -> list[Finding]:
    """Return the errors and warnings that were not on the request's card."""
    seen = {each.code for each in request.asked.warnings} if request else set()
    return [each for each in problems(findings) if each.severity == "error" or each.code not in seen]


def _was_always_bad(tag: Flagged) -> bool:
    """Return whether the tag was never a good release. A moved tag was one, so its deletion is announced."""
    return all(each.code != "tag-moved" for each in tag.findings)


def _findings_for_manual_tag(project: Project, tag: Tag, stored_facts: StoredFacts) -> Iterator[Finding]:
    accept = code(f'/scalver accept {tag.name} "why"')
    fix = f"Delete it, or have an approver type {accept}."
    if project.require_approval:
        yield finding(
            "unapproved",
            "It was pushed without an approved request, and this project sets `require_approval`.",
            fix,
            tag.name,
        )
    if freeze := stored_facts.freeze:
        timing = _push_timing(freeze, tag, stored_facts)
        message = f"{code(freeze.owner.name)} had frozen releases: {code(freeze.reason)}."
        if timing is PushTiming.UNKNOWN:
            message += " The bot could not fetch at that time, so the tag may have been pushed before the freeze."
        if timing is not PushTiming.OUTSIDE_FREEZE:
            yield finding("during-freeze", message, fix, tag.name)


def _push_timing(freeze: Freeze, tag: Tag, stored_facts: StoredFacts) -> PushTiming:
    # Some forges report an annotated tag's own object, and others its commit.
    updates = (RefUpdate(f"refs/tags/{tag.name}", target) for target in (tag.object, tag.commit))
    arrivals = [stored_facts.webhook_times[each] for each in updates if each in stored_facts.webhook_times]
    return push_timing(
        freeze,
        tag,
        last_sync=stored_facts.last_sync,
        sync_failed=stored_facts.sync_failed,
        webhook_at=min(arrivals, default=None),
        now=time.time(),
    )


def _offers(project: Project, comparison: Comparison, mirror: Mirror) -> dict[str, list[str]]:
    """Return, for the newest bad tags on a release branch, the versions that could be requested in their place."""

    def suggested(verdict: Verdict) -> list[str]:
        return [name for each in verdict.findings for name in each.suggested]

    heads = [
        head for name, head in mirror.current.branches.items() if project.releases_from(name, comparison.summary.branch)
    ]
    bad = [each for each in comparison.news if each.change != "deleted" and each.tag.commit and suggested(each)]
    return {
        each.tag.name: suggested(each)
        for each in bad[-OWN_FIXES:]
        if any(mirror.is_ancestor(each.tag.commit, head) for head in heads)
    }


def _replaced(history: History, bad: Collection[Flagged], mirror: Mirror) -> Iterator[Settled]:
    """Yield the bad tags that a later good release sorts above and contains."""
    waiting = {each.name: each for each in bad if not each.settled}
    if not waiting:
        return
    position = {name: index for index, name in enumerate(history.tags)}
    no_good = {each.name for each in bad if not _is_good(each.findings)}
    commit_at, tried = mirror.commits(history.settings.paths), 0
    for tag in reversed(history.tags.values()):
        version = history.parse(tag.name, tag.commit)
        if (
            isinstance(version, Finding)
            or version.prerelease
            or version.validation_error
            or tag.name in no_good
            or not tag.commit
        ):
            continue
        earlier = [each for each in waiting.values() if position[each.name] < position[tag.name]]
        if not earlier or (tried := tried + 1) > RELEASES_TRIED:
            return
        commit = commit_at(tag.commit)
        for each in earlier:
            own = history.parse(each.name, each.commit)
            if not each.commit or (not isinstance(own, Finding) and own.key >= version.key):
                continue
            if commit.contains(each.commit) or (
                len(earlier) <= CHERRY_PICKS_TRIED
                and not (gap := commit.difference_summary(each.commit)).lacking
                and not gap.unknown
            ):
                del waiting[each.name]
                yield Settled(each.name, each.commit, "replaced", tag.name)


def _is_good(findings: Sequence[Finding]) -> bool:
    return not first_error(findings) and all(each.code not in ("unapproved", "during-freeze") for each in findings)
