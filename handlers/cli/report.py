"""The audit as one self-contained page."""

import re
from datetime import date
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from bot.basics.text import one_line
from bot.git.checkout import is_url
from bot.schemes.base.findings import Finding
from bot.schemes.registry import scheme_for
from bot.versioning.review import Review
from handlers.cli.timeline import day_of, timeline


def write_report(path: str, repository: str, review: Review, today: date) -> None:
    history, findings = review.history, review.findings
    location = repository if is_url(repository) else str(Path(repository).resolve())
    latest = history.last_final()
    by_severity = {kind: [each for each in findings if each.severity == kind] for kind in ("error", "warning", "note")}
    created = {verdict.tag.name: verdict.tag.created for verdict in review.verdicts}

    def table(listed: list[Finding]) -> str:
        rows = "".join(_row(each, created[each.tag or ""]) for each in listed)
        return f"<table><tr><th>Tag</th><th>Created</th><th>Finding</th></tr>{rows}</table>" if rows else "<p>None.</p>"

    page = Template(files(__package__).joinpath("report.html").read_text("utf-8")).substitute(
        name=escape(one_line(re.split("[/:]", location.rstrip("/"))[-1].removesuffix(".git"))),
        scheme=scheme_for(history.settings).title,
        today=today,
        tags=f"{len(review.verdicts):,}",
        latest=escape(latest.tag.name) if latest else "none",
        errors=len(by_severity["error"]),
        warnings=len(by_severity["warning"]),
        note_count=len(by_severity["note"]),
        timeline=timeline(review),
        problems=table(by_severity["error"] + by_severity["warning"]),
        notes=table(by_severity["note"]),
    )
    Path(path).write_text(page, "utf-8")


def _row(finding: Finding, created: int) -> str:
    fix = f'<div class="fix">{_prose(finding.fix)}</div>' if finding.fix else ""
    return (
        f"<tr><td><code>{escape(finding.tag or '')}</code></td><td>{day_of(created) if created else ''}</td>"
        f'<td><span class="badge {finding.severity}">{finding.code}</span> {_prose(finding.message)}{fix}</td></tr>'
    )


def _prose(text: str) -> str:
    return re.sub("`([^`]+)`", r"<code>\1</code>", escape(text))
