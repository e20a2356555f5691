"""Judging many tags at once: a whole history, a push that has landed, and one that has not."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from bot.basics.errors import GitError
from bot.basics.text import code
from bot.schemes.base.context import Commit, VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.history import History
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag, Version
from bot.schemes.registry import new_history
from bot.versioning.blame import intended_tags, mistyped_dates
from bot.versioning.fixes import SuggestionCache, with_fixes
from bot.versioning.judge import uncorrected_spelling_change, with_warnings
from bot.versioning.name_checks import check_name
from bot.versioning.tag_order import aliases, ancestors_first, floating_tag_advice, in_creation_order, in_version_order

CommitAt = Callable[[str], Commit]
# Working out a fix reads every commit since the last release, so only this many commits get their own.
OWN_FIXES = 5
# For the same reason, the contents are checked for only this many of the tags that arrive together.
MAX_CONTENT_CHECKS = 20
# An audit offers a version only for a mistake that is younger than this, and that no release has replaced.
ADVICE_DAYS = 365
_OLD_MISTAKE = "It is too old to replace, so leave it. To hide this finding, add the tag to `ignore`."
LEAVE_DELETED = "It was a bad tag, so leave it deleted."
# One or more numbers, as a project writes them before it takes up a scheme.
_EARLIER_VERSION = re.compile(r"[0-9]+|[0-9]+([-._][0-9]+)+([-+._]?[A-Za-z0-9][-+._A-Za-z0-9]*)?")


class Verdict(NamedTuple):
    """What happened to one tag, and the findings about it."""

    change: str  # "added", "moved", "deleted", or "aliased" for one that now floats, and is no longer kept
    tag: Tag
    findings: list[Finding]


class Review(NamedTuple):
    """The updated history, and a verdict for each tag that changed."""

    history: History
    verdicts: list[Verdict]

    @property
    def findings(self) -> list[Finding]:
        return [each for verdict in self.verdicts for each in verdict.findings]


def audit(
    settings: VersionSettings,
    tags: Iterable[Tag],
    commit_at: CommitAt,
    head: str,
    today: date,
    deleted: Iterable[Tag] = (),
    arrivals: Iterable[str] = (),
) -> Review:
    """Judge each tag's name against those made before it. The fixes are versions for `head`.

    `arrivals` names tags in the order in which they are known to have come, which their dates may not show.
    """
    ordered = ancestors_first(in_creation_order(settings, tags), commit_at)
    ordered = _in_arrival_order(ordered, arrivals)
    history = new_history(settings, deleted=deleted, like=ordered)
    # The other tags are judged as if those with a mistyped date were not there.
    mistyped = mistyped_dates(ordered, history)
    others = [tag for tag in ordered if tag.name not in mistyped]
    verdicts = list(_check_and_add(others, history, commit_at, today, adopting=True, max_content_checks=0))
    verdicts = _without_intended(verdicts, history, commit_at)
    if mistyped:
        history = new_history(settings, ordered, history.deleted_tags)
        by_name = {each.tag.name: each for each in verdicts}
        verdicts = [by_name.get(tag.name) or Verdict("added", tag, [mistyped[tag.name]]) for tag in ordered]
    return Review(history, _with_audit_advice(verdicts, VersionContext(history, commit_at(head), today)))


def _without_intended(verdicts: list[Verdict], history: History, commit_at: CommitAt) -> list[Verdict]:
    """Remove the errors of tags that follow an earlier convention or a habit of the project."""
    errors = {each.tag.name: error for each in verdicts if (error := first_error(each.findings))}
    intended = intended_tags(errors, history, commit_at)
    return [
        verdict._replace(findings=[each for each in verdict.findings if each.severity != "error"])
        if verdict.tag.name in intended
        else verdict
        for verdict in verdicts
    ]


def _in_arrival_order(tags: list[Tag], arrivals: Iterable[str]) -> list[Tag]:
    """Reorder the tags that `arrivals` names among themselves. The others keep their positions."""
    rank = {name: position for position, name in enumerate(arrivals)}
    known = iter(sorted((tag for tag in tags if tag.name in rank), key=lambda tag: rank[tag.name]))
    return [next(known) if tag.name in rank else tag for tag in tags]


def _with_audit_advice(verdicts: list[Verdict], context: VersionContext) -> list[Verdict]:
    """Add a fix to each error, and a warning to the tag that changed the `v` spelling."""
    history, suggestions = context.history, SuggestionCache()
    spelling_change = uncorrected_spelling_change(history)
    has_later_release = False
    newest_first = []
    for verdict in reversed(verdicts):
        tag, findings = verdict.tag, verdict.findings
        if error := first_error(findings):
            if (has_later_release or _is_old(tag, context)) and error.code != "future-date":
                fix = " ".join([_OLD_MISTAKE, *floating_tag_advice(tag.name, context)])
                verdict = verdict._replace(findings=[error._replace(fix=fix), *findings[1:]])
            verdict = _with_fix(verdict, context, suggestions)
        else:
            if spelling_change and spelling_change.tag == tag.name:
                findings.extend(history.settings.without_suppressed([spelling_change]))
            has_later_release = has_later_release or _is_final(tag, history)
        newest_first.append(verdict)
    return newest_first[::-1]


def _is_old(tag: Tag, context: VersionContext) -> bool:
    if not tag.created or tag.commit == context.commit.sha:
        return False
    return (context.today - context.history.settings.day_at(tag.created)).days > ADVICE_DAYS


def _is_final(tag: Tag, history: History) -> bool:
    version = history.parse(tag.name, tag.commit)
    return isinstance(version, Version) and not version.prerelease


def review_changes(
    history: History, changed: Sequence[Tag], removed: Sequence[str], commit_at: CommitAt, today: date
) -> Review:
    """Judge tags that the remote already has. Bad ones join the history: package managers see them too."""
    gone = [history.tags[name] for name in removed]
    floating = _aliases_among(history, changed, removed)
    changed = [tag for tag in changed if tag.name not in floating]
    replaced = {tag.name: tag for tag in changed if tag.name in history.tags}
    verdicts = [Verdict("aliased", history.tags[name], []) for name in floating if name in history.tags]
    if not (changed or gone or verdicts):
        return Review(history, [])
    if gone or replaced or verdicts:
        missing = {*removed, *floating}
        kept = (replaced.get(name, tag) for name, tag in history.tags.items() if name not in missing)
        verdicts += _deletion_verdicts(gone, history, commit_at, today)
        verdicts += _move_verdicts(replaced.values(), history)
        history = new_history(history.settings, kept, [*history.deleted_tags, *gone])
    else:
        history = history.extended()
    new = (tag for tag in changed if tag.name not in replaced)
    added = ancestors_first(in_creation_order(history.settings, new), commit_at)
    if not history.tags and len(added) > 1:
        history = new_history(history.settings, deleted=history.deleted_tags, like=added)
    verdicts += _check_and_add(added, history, commit_at, today)
    history = history.with_current_format()
    return Review(history, _with_fixes_for_own_commits(verdicts, history, commit_at, today))


def _deletion_verdicts(gone: Sequence[Tag], history: History, commit_at: CommitAt, today: date) -> Iterator[Verdict]:
    are_few = len(gone) <= MAX_CONTENT_CHECKS  # checking one rebuilds the history before it
    for tag in gone:
        yield _deleted(tag, history.settings, was_bad=are_few and _was_bad(tag, history, commit_at, today))


def _move_verdicts(replacements: Iterable[Tag], history: History) -> Iterator[Verdict]:
    for new in replacements:
        old = history.tags[new.name]
        if new.commit != old.commit:
            yield _moved(old, new)


def _aliases_among(history: History, changed: Sequence[Tag], removed: Sequence[str]) -> dict[str, str]:
    after = {**history.tags, **{tag.name: tag for tag in changed}}
    for name in removed:
        after.pop(name, None)
    return aliases(history.settings, after.values())


def review_push(
    history: History, pushed: Sequence[Tag], removed: Sequence[str], commit_at: CommitAt, today: date
) -> list[Verdict]:
    """Judge a push that can still be refused, in version order. Bad tags stay out of the history."""
    settings = history.settings
    own = [tag for tag in pushed if settings.owns(tag.name)]
    floating = _aliases_among(history, own, removed)
    own = [tag for tag in own if tag.name not in floating]
    replacing = [tag for tag in own if tag.name in history.tags]
    history, verdicts = review_changes(
        history, replacing, [name for name in removed if name in history.tags], commit_at, today
    )
    added = in_version_order(history, [tag for tag in own if tag.name not in history.tags])
    history = (
        history.extended()
        if history.by_identity or len(added) < 2
        else new_history(settings, history.tags.values(), like=added)
    )
    # A first push may bring the project's SemVer past along with its first real version.
    adopting = not any(_is_valid(each.version) for each in history.descending()) and any(
        _is_valid(history.parse(tag.name, tag.commit)) for tag in added
    )
    checked = list(_check_and_add(added, history, commit_at, today, adopting=adopting, keep_bad=False))
    return verdicts + _with_fixes_for_own_commits(checked, history, commit_at, today)


def _check_and_add(
    tags: Sequence[Tag],
    history: History,
    commit_at: CommitAt,
    today: date,
    *,
    adopting: bool = False,
    keep_bad: bool = True,
    max_content_checks: int = MAX_CONTENT_CHECKS,
) -> Iterator[Verdict]:
    """Check each tag and add it to the history.

    With `adopting`, tags from before the first valid one get no findings.
    """
    for position, tag in enumerate(tags):
        version = history.parse(tag.name, tag.commit)
        adopting = adopting and not _is_valid(version)
        if adopting and _predates_scheme(history.settings.version_text(tag.name) or "", version):
            findings = []
        else:
            context = VersionContext(history, commit_at(tag.commit), today)
            findings = check_name(tag.name, version, context)
            if len(tags) - position <= max_content_checks:
                findings = with_warnings(tag.name, findings, context)
            if keep_bad:  # the remote has the tag, so it is too late to choose a scheme
                findings = [each for each in findings if each.code != "adopts-scalver"]
        if not tag.commit:
            findings.append(
                finding("not-a-commit", "It points to a tree or a blob, so it has no history.", tag=tag.name)
            )
        if keep_bad or not first_error(findings):
            history.add(tag, version)
        yield Verdict("added", tag, history.settings.without_suppressed(findings) if findings else findings)


def _predates_scheme(text: str, version: Version | Finding) -> bool:
    """Return whether the text follows an earlier convention, as opposed to being a typo in this scheme."""
    if isinstance(version, Version):
        return version.respelled is None or version.begins is None or bool(version.format)
    return _EARLIER_VERSION.fullmatch(text) is not None


def _is_valid(version: Version | Finding) -> bool:
    return isinstance(version, Version) and version.validation_error is None


def _with_fixes_for_own_commits(
    verdicts: list[Verdict], history: History, commit_at: CommitAt, today: date
) -> list[Verdict]:
    """Add fixes that suggest a version for each bad tag's own commit.

    Past `OWN_FIXES` commits, older tags get the newest commit's suggestion.
    """
    bad = [each.tag.commit for each in reversed(verdicts) if first_error(each.findings)]
    contexts = {
        commit: VersionContext(history, commit_at(commit), today) for commit in list(dict.fromkeys(bad))[:OWN_FIXES]
    }
    suggestions = {commit: SuggestionCache() for commit in contexts}
    fixed = []
    for verdict in verdicts:
        if first_error(verdict.findings):
            commit = verdict.tag.commit if verdict.tag.commit in contexts else bad[0]
            verdict = _with_fix(verdict, contexts[commit], suggestions[commit])
        fixed.append(verdict)
    return fixed


def _with_fix(verdict: Verdict, context: VersionContext, suggestions: SuggestionCache) -> Verdict:
    if not verdict.findings:
        return verdict
    findings = with_fixes(verdict.findings, context, suggestions)
    if verdict.change == "moved":
        advice = f"Do not move a published tag. {findings[0].fix or ''}".strip()
        findings = [findings[0]._replace(fix=advice)]
    return verdict._replace(findings=findings)


def _moved(old: Tag, new: Tag) -> Verdict:
    was, now = (code((tag.commit or tag.object)[:7]) for tag in (old, new))
    message = f"It moved from {was} to {now}, so users may have different code under the same version."
    return Verdict("moved", new, [finding("tag-moved", message, tag=new.name)])


def _was_bad(tag: Tag, history: History, commit_at: CommitAt, today: date) -> bool:
    earlier = new_history(history.settings, takewhile(tag.__ne__, history.tags.values()), history.deleted_tags)
    context = VersionContext(earlier, commit_at(tag.commit), today)
    with suppress(GitError):  # a hook may not have its commit
        return first_error(check_name(tag.name, earlier.parse(tag.name, tag.commit), context)) is not None
    return False


def _deleted(tag: Tag, settings: VersionSettings, was_bad: bool) -> Verdict:
    message = f"It was on {code((tag.commit or tag.object)[:7])}. Builds that pin it will break."
    fix = "Push it again on that commit, or leave it deleted and never use its version again."
    deleted = finding("tag-deleted", message, LEAVE_DELETED if was_bad else fix, tag.name)
    return Verdict("deleted", tag, settings.without_suppressed([deleted]))
