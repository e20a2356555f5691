"""Asking `detect`, `next`, `check` and `audit` about releases that a repository has already made."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding
from bot.schemes.base.values import Tag
from bot.schemes.registry import new_history
from bot.versioning.backtest import backtest
from bot.versioning.judge import check, propose
from bot.versioning.review import audit
from bot.versioning.tag_order import in_creation_order
from handlers.cli.detect import as_toml, detect_settings
from handlers.cli.source import Source


class Prediction(NamedTuple):
    actual: str
    predicted: str | None
    reason: str
    lacks: list[Finding]  # the `lacks-release` warnings on the actual tag
    follows_unmerged_release: bool  # only such a release can get that warning


class Report(NamedTuple):
    settings: dict[str, Any]
    no_fit: Finding | None
    predictions: list[Prediction]
    audit_errors: list[Finding]


def replay(path: str, limit: int) -> Report:
    """Detect the repository's settings, and replay its last `limit` final releases under them."""
    source = Source(path, None, None, False, {})
    found = detect_settings(source)
    if found.no_fit:
        return Report({}, found.no_fit, [], [])
    source = source.with_settings({**source.raw_settings, **found.detected})
    tags = in_creation_order(source.settings, source.tags)
    releases = [each.tag for each in backtest(tags, source.settings, limit).releases]
    predictions = [_predict(tag, tags[: tags.index(tag)], source) for tag in releases]
    review = audit(source.settings, tags, source.commit_at, source.checkout.head(None), source.today)
    return Report(
        source.raw_settings, None, predictions, [each for each in review.findings if each.severity == "error"]
    )


def _predict(tag: Tag, earlier: list[Tag], source: Source) -> Prediction:
    """Ask `next`, without options, on the tag's commit and day, with only the tags that were made before it."""
    history = new_history(source.settings, earlier)
    context = VersionContext(history, source.commit_at(tag.commit), source.settings.day_at(tag.created))
    proposal = propose(Options(), context)
    lacks = [each for each in check(tag.name, context) if each.code == "lacks-release"]
    is_offered = any(tag.name in each.suggested for each in proposal.findings)
    reason = "`next` warned, and offered the real tag." if is_offered else proposal.reason
    previous = history.previous_final(tag.name)
    is_unmerged = previous is not None and not context.commit.contains(previous.tag.commit)
    return Prediction(tag.name, proposal.tag, reason, lacks, is_unmerged)


def describe(report: Report) -> Iterator[str]:
    """Yield the report's lines: the counts, and each miss, warning and error, so that a person can judge them."""
    if report.no_fit:
        yield f"detect: {report.no_fit.message}"
        return
    yield "detect: " + ", ".join(as_toml(report.settings).splitlines())
    misses = [each for each in report.predictions if each.predicted != each.actual]
    yield f"next: {len(report.predictions) - len(misses)} of {len(report.predictions)} exactly"
    yield from (f"  {each.actual}, not {each.predicted}: {each.reason}" for each in misses)
    warnings = [warning for each in report.predictions for warning in each.lacks]
    candidates = sum(each.follows_unmerged_release for each in report.predictions)
    yield f"lacks-release: {len(warnings)} of the {candidates} that follow an unmerged release"
    yield from (f"  {each.tag}: {each.message}" for each in warnings)
    yield f"audit errors: {len(report.audit_errors)}"
    yield from (f"  {each.tag} [{each.code}]: {each.message}" for each in report.audit_errors)
