"""What the bot tells a project's channel by itself. Each function reads one kind of outbox payload."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from bot.basics.text import count
from bot.messages import freezes
from bot.messages.spelling import explanation
from bot.model.forge_addresses import Links
from bot.schemes.base.findings import Finding
from bot.slack.blocks import (
    Block,
    Message,
    actions,
    button,
    context,
    escape,
    listing,
    listings,
    literal,
    mention,
    message,
    name,
    prose,
    section,
)
from bot.store.payloads import (
    BookingNotice,
    FreezeNotice,
    Greeting,
    Outage,
    Payload,
    Recovery,
    ScheduleSkipped,
    Settled,
    TagNotice,
    VersionNotice,
)

ICONS = {"error": "🛑", "warning": "⚠️", "note": "ℹ️"}


def verdict(subject: str, finding: Finding) -> Block:
    """The verdict, the facts and the next step. `subject` is already escaped."""
    headline = f"{ICONS[finding.severity]} *{subject} {finding.headline}*"
    return section(headline, explanation(finding.message), finding.fix and explanation(finding.fix))


def remark(finding: Finding) -> str:
    code = "" if finding.severity == "note" else f" (`{finding.code}`)"
    return f"{ICONS[finding.severity]} {explanation(' '.join(filter(None, [finding.message, finding.fix])))}{code}"


def brief(finding: Finding) -> str:
    return f"{ICONS[finding.severity]} {name(finding.tag or '')} {finding.headline} (`{finding.code}`)"


def request_button(project: str, version: str, commit: str) -> Block:
    return button(f"Request {version}", "request", f"{version} release {project} {version} --ref={commit}")


def tag(project: str, payload: TagNotice, links: Links, has_pipeline: bool = False) -> Message:
    """With `has_pipeline`, a good tag is not called "out", because a pipeline has yet to publish it."""
    findings, commit = payload.findings, payload.commit
    plain = f"{project}: {name(payload.tag)}"
    linked = f"{project}: {name(payload.tag, None if payload.change == 'deleted' else links.tag(payload.tag))}"
    origin = [_who(payload), commit and name(commit[:7], links.commit(commit))]
    if findings:
        codes = (f"`{each.code}`" for each in findings)
        return message(
            f"{plain} {findings[0].headline}",
            *(verdict(linked, each) for each in findings),
            actions(*(request_button(project, each, commit) for each in payload.offers)) if payload.offers else None,
            context(*origin, *codes),
        )
    comparison = payload.previous and links.compare(payload.previous, payload.tag)
    changes = f"changes since {name(payload.previous, comparison)}" if payload.previous and comparison else None
    state = "is tagged" if has_pipeline else "is out"
    return message(f"{plain} {state}", section(f"🏷️ *{linked} {state}*"), context(*origin, changes))


def settled(project: str, payload: Settled, links: Links) -> Message:
    by = payload.by or ""
    how = {
        "replaced": f"{name(by, links.tag(by))} replaces it: it has the same changes and a higher version.",
        "deleted": f"It was deleted{f' by {literal(by)}' if by else ''}.",
        "accepted": f"Accepted by {mention(by)}:\n> {literal(payload.why)}",
    }
    headline = f"{project}: the warning about {name(payload.tag)} is resolved"
    return message(headline, section(f"✅ *{headline}*", how[payload.how]))


def digest(project: str, payloads: Sequence[TagNotice]) -> Message:
    changes = Counter(payload.change for payload in payloads)
    headline = f"{project}: " + ", ".join(f"{count(number, 'tag')} {change}" for change, number in changes.items())
    findings = [each for payload in payloads for each in payload.findings]
    findings.sort(key=lambda each: each.severity != "error")
    good = [name(payload.tag) for payload in payloads if not payload.findings]
    span = ", ".join(good) if len(good) <= 20 else f"from {good[0]} to {good[-1]}"
    return message(
        headline,
        section(f"📦 *{headline}*", f"{len(good):,} passed: {span}." if good else None),
        *(verdict(name(each.tag or ""), each) for each in findings[:3]),
        listing([brief(each) for each in findings[3:100]], len(findings) - 3) if len(findings) > 3 else None,
        context(f"`/scalver audit {project}` explains each problem") if findings else None,
    )


def greeting(project: str, payload: Greeting, links: Links) -> Message:
    latest = f", and the latest is {name(payload.latest, links.tag(payload.latest))}" if payload.latest else ""
    upcoming = f" Next would be {name(payload.next)}." if payload.next else ""
    findings = payload.findings
    return message(
        f"Now watching {project}",
        section(f"👋 *Now watching {project}*", f"It has {count(payload.tags, 'tag')}{latest}.{upcoming}"),
        section(*map(remark, payload.advice)) if payload.advice else None,
        listing([brief(each) for each in findings], payload.problems) if findings else None,
        context(
            f"`/scalver audit {project}` explains these" if findings else None,
            "`/scalver help` lists the commands",
        ),
    )


def greeting_for_all(greetings: Mapping[str, Greeting]) -> Message:
    def line(project: str, payload: Greeting) -> str:
        parts = (
            f"latest {name(payload.latest)}" if payload.latest else "no release yet",
            payload.next and f"next {name(payload.next)}",
            f"⚠️ {count(payload.problems, 'problem')}" if payload.problems else None,
        )
        return "\n".join([" · ".join([f"*{project}*", *filter(None, parts)]), *map(remark, payload.advice)])

    headline = f"Now watching {count(len(greetings), 'project')}"
    lines = [line(*each) for each in sorted(greetings.items(), key=lambda each: (not each[1].advice, each[0]))]
    return message(
        headline,
        section(f"👋 *{headline}*"),
        *listings(lines, len(lines)),
        context("`/scalver status` shows the state of each project", "`/scalver help` lists the commands"),
    )


def version(project: str, payload: VersionNotice, links: Links) -> Message:
    error, commit = payload.error, payload.commit
    where = f"{name(payload.file)} on {name(payload.branch)}"
    subject = f"{project}: {name(payload.version)} in {where}" if payload.version else f"{project}: {where}"
    origin = context(
        "Not tagged yet", _by("Pushed", payload.pusher), name(commit[:7], links.commit(commit)), f"`{error.code}`"
    )
    return message(f"{subject} {error.headline}", verdict(subject, error), origin)


def schedule_skipped(project: str, payload: ScheduleSkipped, links: Links) -> Message:
    headline, called = (
        f"{project}: the scheduled release was not requested",
        " ".join(map(mention, payload.called[:20])),
    )
    advice = f"When this is fixed, type `/scalver release {project}` to request it."
    return message(
        f"{headline} {called}".strip(), section(f"🗓️ *{headline}* {called}", explanation(payload.why), advice)
    )


def outage(project: str, payload: Outage, links: Links) -> Message:
    headline = f"{project}: the repository cannot be reached"
    advice = "The bot keeps trying and will say when it is back. Until then, answers come from stored history."
    return message(headline, section(f"🔌 *{headline}*", f"> {prose(payload.error)}", advice))


def recovery(project: str, payload: Recovery, links: Links) -> Message:
    headline = f"{project}: the repository can be reached again"
    return message(headline, section(f"🔌 *{headline}*", "Its history is up to date again."))


WORDING: dict[type[Payload], Callable[[str, Any, Links], Message]] = {
    TagNotice: tag,
    Greeting: greeting,
    VersionNotice: version,
    FreezeNotice: freezes.freeze_notice,
    BookingNotice: freezes.booking_notice,
    ScheduleSkipped: schedule_skipped,
    Outage: outage,
    Recovery: recovery,
}


def _who(payload: TagNotice) -> str | None:
    if payload.approvers:
        return f"Approved by {', '.join(map(mention, payload.approvers))}"
    return _by("Deleted" if payload.change == "deleted" else "Pushed", payload.pusher)


def _by(verb: str, pusher: str | None) -> str | None:
    return pusher and f"{verb} by {escape(pusher)}"
