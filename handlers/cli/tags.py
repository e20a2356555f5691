"""Commands that answer from a repository's tags."""

import sys
from datetime import UTC, datetime
from typing import Any

import click

from bot.basics.errors import InputError
from bot.basics.text import code, count, did_you_mean
from bot.model.options import Options
from bot.schemes.base.findings import finding, problems
from bot.schemes.base.values import CADENCES
from bot.versioning import judge
from bot.versioning.name_checks import Proposal
from handlers.cli import output
from handlers.cli.source import Source, reads_tags, strict_option


@click.command("next", short_help="Print the next tag name.")
@click.option("--major/--no-major", default=None, help="Start a new MAJOR, or stay on the current one.")
@click.option("--minor", is_flag=True, help="Raise MINOR, whatever the commits say. SemVer only.")
@click.option("--patch", is_flag=True, help="Raise only PATCH, whatever the commits say. SemVer only.")
@click.option(
    "--cadence",
    type=click.Choice(CADENCES, case_sensitive=False),
    help="Put the year, the month or the day in the version.",
)
@click.option("--pre", metavar="LABEL", help="Make a pre-release with this label, such as rc.")
@click.option("--line", type=click.IntRange(0, 10**18), metavar="N", help="Release on this MAJOR.")
@click.option("--backport", metavar="DATE", help="Patch an older release from its branch. In SemVer, give MAJOR.MINOR.")
@click.option("--hotfix", is_flag=True, help="Patch the last release in the commit. SemVer, CalVer and SoloVer only.")
@click.option("--promote", is_flag=True, help="Turn the commit's pre-release into a final release.")
@strict_option
@reads_tags
def next_command(source: Source, **options: Any) -> None:
    """Print the next tag name on stdout, and the reason on stderr.

    \b
    Examples:
      git tag "$(scalver next)"
      scalver next --pre rc
      scalver next --promote --ref v1.202603.0-rc.2
      scalver next --major --cadence monthly
      scalver next --backport 202601 --ref release/202601
    """
    # A flag that was left out is False. Only `--no-major` gives a False that means something.
    given = {name: value for name, value in options.items() if value is not False or name == "major"}
    proposal = judge.propose(Options(**given), source.context())
    if options["promote"] and not source.as_json:  # a promotion is always on a tagged commit, so that note adds nothing
        proposal = proposal._replace(findings=[each for each in proposal.findings if each.code != "already-tagged"])
    _print_proposal(source, proposal)


@click.command("migrate", short_help="Convert the highest SemVer tag to ScalVer.")
@reads_tags
def migrate_command(source: Source) -> None:
    """Convert the highest SemVer tag to ScalVer: 1.23.5 becomes 1.<this year>.5.

    \b
    Example:
      git tag "$(scalver migrate)"
    """
    _print_proposal(source, judge.migrate(source.context()))


def _print_proposal(source: Source, proposal: Proposal) -> None:
    source.note_unused_prefix()
    ok = source.passes(proposal.findings)
    if source.as_json:
        output.print_verdict(proposal.tag, [*proposal.findings, *source.checkout_findings], ok, reason=proposal.reason)
    else:
        if proposal.tag and ok:  # else `git tag "$(scalver next --strict)"` would go ahead
            output.plain(f"{proposal.tag}\n")
            output.say(proposal.reason, err=True)
        output.show(proposal.findings, err=True)
    sys.exit(0 if ok else 1)


@click.command("check", short_help="Check one tag, or the version in a file.")
@click.argument("tag", required=False)
@click.option("--file", metavar="PATH", help="Check the version in this file.")
@click.option("--skip-others", is_flag=True, help="Succeed if the tag belongs to another project in a monorepo.")
@strict_option
@reads_tags
def check_command(source: Source, tag: str | None, file: str | None, skip_others: bool) -> None:
    """Check TAG on a commit. An existing tag is checked against the tags that were created before it.

    \b
    Examples:
      scalver check v1.202603.0
      scalver check v1.202601.4 --ref v1.202601.4     a tag that is on another commit
      scalver check --file pyproject.toml
      scalver check --strict --skip-others "$CI_COMMIT_TAG"
    """
    if (tag is None) == (file is None):
        raise click.UsageError("Give a TAG, or --file.")
    tag = (tag or "").strip().removeprefix("refs/tags/")
    warnings = source.warn_about_other_prefixes()
    if file:
        from handlers.cli.declared import check_file  # imported late, to keep start-up fast

        tag, findings = check_file(source, file)
    elif skip_others and not source.settings.owns(tag):
        findings = [finding("ignored", "It is not one of this project's tags.", tag=tag)]
    else:
        findings = judge.check(tag, source.context())
    ok = source.passes(findings)
    if source.as_json:
        output.print_verdict(tag, [*findings, *warnings, *source.checkout_findings], ok)
    else:
        if ok:
            output.say(f"{code(tag)} passes", label="ok")
        output.show(findings)
    sys.exit(0 if ok else 1)


@click.command("audit", short_help="Check all existing tags.")
@click.option("--html", "page", type=click.Path(dir_okay=False), help="Also write an HTML report with a timeline.")
@click.option("--notes", is_flag=True, help="Also print notes, not only errors and warnings.")
@click.option("--since", metavar="TAG", help="Report only on the tags created after this one.")
@strict_option
@reads_tags
def audit_command(source: Source, page: str | None, notes: bool, since: str | None) -> None:
    """Check each tag against the tags that were created before it.

    \b
    Examples:
      scalver audit
      scalver audit --since v1.2025.0 --strict      in CI, for a project with old bad tags
      scalver audit --repo https://github.com/cloudflare/workerd --html workerd.html
    """
    from bot.versioning.detection import settings_mismatches  # imported late, to keep start-up fast
    from bot.versioning.review import audit

    review = audit(source.settings, source.tags, source.commit_at, source.checkout.head(source.ref), source.today)
    warnings = source.settings.without_suppressed(settings_mismatches(review.history, source.other_prefix_tags))
    source.note_unused_prefix()
    for each in warnings:
        source.warn(f"{each.message} {each.fix}")
    if since is not None:
        names, since = [each.tag.name for each in review.verdicts], since.strip().removeprefix("refs/tags/")
        if since not in names:
            raise InputError(f"`--since`: the project has no tag {code(since)}. {did_you_mean(since, names[-1000:])}")
        review = review._replace(verdicts=review.verdicts[names.index(since) + 1 :])
    findings = [*review.findings, *(each._replace(severity="warning") for each in warnings)]
    if page:
        from handlers.cli.report import write_report

        write_report(page, source.repo, review, source.today)
        output.say(f"Wrote {code(page)}.", err=True)
    if source.as_json:
        output.print_verdict(None, findings, source.passes(findings), tags=len(review.verdicts))
    else:
        output.show_runs(review.findings if notes else problems(review.findings))
        totals = (count(sum(each.severity == kind for each in findings), kind) for kind in ("error", "warning", "note"))
        output.say(f"{count(len(review.verdicts), 'tag')}: {', '.join(totals)}")
    sys.exit(0 if source.passes(findings) else 1)


@click.command("history", short_help="List the releases.")
@click.option("--limit", "-n", type=click.IntRange(1), metavar="N", help="List only the highest N releases.")
@reads_tags
def history_command(source: Source, limit: int | None) -> None:
    """List the releases, highest first, with their date and commit.

    \b
    Example:
      scalver history -n 10
    """
    source.warn_about_other_prefixes()
    history = source.context().history
    releases = list(history.descending())[:limit]
    rows: list[dict[str, Any]] = [
        {
            "tag": tag.name,
            "created": datetime.fromtimestamp(tag.created, UTC).isoformat() if tag.created else None,
            "commit": tag.commit or None,
            "kind": "pre-release" if version.prerelease else version.kind,
            "cadence": version.cadence or None,
        }
        for tag, version in releases
    ]
    if source.as_json:
        output.print_json({"ok": True, "releases": rows})
        return
    if not rows:
        output.say("No releases yet. Run `scalver next` to get the first version.", err=True)
    width = max((len(row["tag"]) for row in rows), default=0)
    for row in rows:
        remarks = " ".join(each for each in (row["cadence"], row["kind"]) if each not in (None, "release"))
        name = click.style(row["tag"].ljust(width), bold=True)
        output.say(f"{name}  {(row['created'] or '-')[:10]:10}  {(row['commit'] or '-')[:7]:7}  {remarks}".rstrip())
