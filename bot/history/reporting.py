"""The outbox entries and audit events that a sync's comparison calls for."""

from collections.abc import Iterator
from dataclasses import replace

from bot.config.project import Project
from bot.history.comparison import Comparison
from bot.history.reconciliation import Reconciliation, unseen
from bot.model.audit import ProjectAction
from bot.schemes.base.findings import problems
from bot.store import audit_log, outbox, repositories, warned_tags
from bot.store.branches import WarnedVersion
from bot.store.database import Transaction
from bot.store.outbox import Entry
from bot.store.payloads import CommitStatus, Greeting, TagNotice, VersionNotice
from bot.store.repositories import RefUpdate

SUMMARY_FINDINGS = 5


def report(
    transaction: Transaction,
    project: Project,
    comparison: Comparison,
    reconciliation: Reconciliation,
    sets_statuses: bool,
) -> None:
    """Queue the messages and commit statuses for a sync, and write its audit entries."""
    has_news = comparison.news or comparison.newly_warned
    pushers = repositories.pushers(transaction, project.repository_key) if has_news else {}
    entries = [_greeting(project, comparison, reconciliation)] if comparison.is_first else []
    entries += _report_tags(transaction, project, comparison, pushers, reconciliation)
    entries += _report_branches(project, comparison, pushers, sets_statuses)
    outbox.add(transaction, entries)
    for each in reconciliation.settled:
        deleter = pushers.get(RefUpdate(f"refs/tags/{each.tag}", "")) if each.how == "deleted" else None
        warned_tags.resolve(transaction, project, replace(each, by=deleter or each.by))


def _greeting(project: Project, comparison: Comparison, reconciliation: Reconciliation) -> Entry:
    settled = {each.tag for each in reconciliation.settled}
    still_open = (each for each in comparison.verdicts if each.change == "added" and each.tag.name not in settled)
    found = [each for verdict in still_open for each in problems(verdict.findings)]
    latest = comparison.history.last_final()
    greeting = Greeting(
        tags=len(comparison.history.tags),
        latest=latest.tag.name if latest else None,
        next=comparison.upcoming.tag,
        problems=len(found),
        findings=list(reversed(found))[:SUMMARY_FINDINGS],
        advice=comparison.advice,
    )
    return Entry(project.channel, project.name, greeting)


def _report_tags(
    transaction: Transaction,
    project: Project,
    comparison: Comparison,
    pushers: dict[RefUpdate, str],
    reconciliation: Reconciliation,
) -> list[Entry]:
    notices, log_entries = [], []
    for change, tag, findings in comparison.news:
        targets = ("",) if change == "deleted" else (tag.object, tag.commit)
        pusher = next(filter(None, (pushers.get(RefUpdate(f"refs/tags/{tag.name}", each)) for each in targets)), None)
        request = reconciliation.made_by.get(tag.name)
        codes = " ".join(each.code for each in problems(findings)) or None
        event = audit_log.Entry(
            project.name, ProjectAction(f"tag-{change}"), tag.name, tag.commit, actor_name=pusher, detail=codes
        )
        log_entries.append(event._replace(request=request.id if request else None))
        if change == "deleted" and tag.name in reconciliation.threads:
            continue  # its warning's thread says so
        found = unseen(findings, request)
        if found or (project.announce and change == "added" and not request):  # a request has its card's thread
            previous = None if found else comparison.history.previous_final(tag.name)
            notice = TagNotice(
                change=change,
                tag=tag.name,
                commit=tag.commit,
                findings=found,
                pusher=pusher,
                approvers=request.approval.voters if request else [],
                previous=previous.tag.name if previous else None,
                offers=reconciliation.offers.get(tag.name, []),
            )
            notices.append(notice)
    audit_log.add(transaction, log_entries)
    warned_tags.reopen(transaction, project.name, [each for each in notices if each.is_warning])
    return [Entry(project.channel, project.name, each) for each in notices]


def _report_branches(
    project: Project, comparison: Comparison, pushers: dict[RefUpdate, str], sets_statuses: bool
) -> Iterator[Entry]:
    file = project.version_file or ""
    for branch, commit, version, error in comparison.branch_verdicts:
        if error and WarnedVersion(branch, version) in comparison.newly_warned:
            pusher = pushers.get(RefUpdate(f"refs/heads/{branch}", commit))
            yield Entry(project.channel, project.name, VersionNotice(branch, commit, file, version, error, pusher))
        if sets_statuses:
            yield outbox.for_forge(project.name, CommitStatus(branch, commit, file, version, error))
