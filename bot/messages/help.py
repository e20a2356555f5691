"""`/scalver help`. It shows only the commands and options that the projects' schemes have."""

from collections.abc import Sequence
from typing import NamedTuple

from bot.config.project import Project
from bot.schemes.registry import scheme_for
from bot.slack.blocks import Message, context, message, section


class Usage(NamedTuple):
    arguments: str
    purpose: str
    details: str
    examples: tuple[str, ...] = ()  # what follows the command's name
    needs_option: str | None = None  # the command is listed only if a scheme has this option


USAGE = {
    "next": Usage(
        "[options]",
        "Show the next version, and why",
        "Only you see the answer. Nothing is requested until you click the button.",
        ("", "pre rc", "ref release/1"),
    ),
    "notes": Usage(
        "[options]",
        "Show what would be released",
        "Only you see the answer, and nobody is notified. `changes` and `changelog` do the same.",
        ("", "ref release/1"),
    ),
    "release": Usage(
        '[TAG] [options] [note "text"]',
        "Ask for approval to tag a release",
        "The bot posts a card in the project's channel, and creates the tag when the approvers click Approve. "
        "Without a tag, it requests the next version. Add `anyway` to confirm a warning.",
        ("", "pre rc", "ref release/1", 'note "Fixes the checkout"'),
    ),
    "hotfix": Usage(
        '[BRANCH] [note "text"]',
        "Request a release from a maintenance branch",
        "The bot chooses the version that fits the branch. "
        "Without a branch, it offers the release branches that have unreleased changes.",
        ("", "release/1"),
    ),
    "rollback": Usage(
        '[TAG] "why"',
        "Release older code again, as a new version",
        "It requests a new, higher version with the code of the previous release, or of TAG. It needs the usual "
        "approvals, and no tag is deleted. Revert the bad change afterwards, or the next release brings it back.",
        ('"Checkout is down"', 'v1.2026.4 "Both later releases lose orders"'),
    ),
    "promote": Usage(
        "[TAG]",
        "Request the final version of a pre-release",
        "The final version goes on the same commit as the pre-release. Without a tag, the latest one is used.",
        ("", "v1.2026.5-rc.2"),
        needs_option="promote",
    ),
    "status": Usage(
        "",
        "Show the state of each project",
        "It lists the latest release, unreleased changes, open requests, failed publishes and freezes.",
    ),
    "pending": Usage("", "List the open requests", "Each line links to the request's card."),
    "cancel": Usage(
        '[NUMBER or TAG] ["why"]',
        "Cancel a request",
        "Without a number or a tag, it cancels your own open request.",
        ("", '12 "Wrong branch"'),
    ),
    "history": Usage("", "List the latest releases", "It shows when each one was made, and who released it."),
    "check": Usage(
        "TAG", "Check whether a tag name is correct", "Nothing is tagged.", ("v1.2026.5", "v1.2026.5 ref release/1")
    ),
    "audit": Usage("", "List the problems in the tag history", "Resolved warnings are counted, and not listed."),
    "accept": Usage(
        'TAG "why"',
        "Resolve the warnings about a tag, and keep the tag",
        "Only an approver can do this. The reason goes to the audit log.",
        ('v1.2026.9 "Customers already have it"',),
    ),
    "freeze": Usage(
        '[PROJECT or all] PERIOD "why"',
        "Stop releases, now or later",
        "Only an approver can do this. People can still request and approve releases, but nothing is tagged "
        "unless an approver overrides the freeze.",
        ("for 2 hours checkout is down", 'all until friday "Audit"', 'from dec 24 until jan 2 "Holidays"'),
    ),
    "unfreeze": Usage(
        "[PROJECT or all]",
        "End a freeze, or cancel a booked one",
        "Only an approver can do this. `/scalver status` lists the booked freezes.",
        ("", "booking 3"),
    ),
    "eol": Usage(
        "MAJOR",
        "Request the end of life of a MAJOR version",
        "It requests a marker tag. After that tag, this MAJOR gets no more releases.",
        ("1",),
        needs_option="cadence",
    ),
    "migrate": Usage(
        "",
        "Show the latest SemVer version as ScalVer",
        "Nothing is requested until you click the button.",
        needs_option="line",
    ),
    "help": Usage("[COMMAND]", "Show this list, or explain one command", "Only you see the answer.", ("release",)),
}
_OPTIONS = {
    "major": "`major` `no-major`",
    "minor": "`minor` `patch`",
    "cadence": "`yearly` `monthly` `daily`",
    "pre": "`pre rc`",
    "line": "`line 1`",
    "backport": "`backport 202601`",
    "hotfix": "`hotfix`",
}


def options_of(projects: Sequence[Project]) -> set[str]:
    one_of_each = {each.versioning.scheme: each.versioning for each in projects}
    return {option for rules in one_of_each.values() for option in scheme_for(rules).options}


def help_text(options: set[str], nearby: Sequence[str]) -> Message:
    commands = (
        f"{_typed(verb, usage.arguments)} {usage.purpose}"
        for verb, usage in USAGE.items()
        if usage.needs_option is None or usage.needs_option in options
    )
    example = f"If the channel has several projects, name one: `/scalver release {nearby[0] if nearby else 'api'}`"
    return message(
        "scalver commands",
        section("*Commands*", *commands),
        section("*Options*", _spelled(options), example),
        context(f"Projects in this channel: {', '.join(nearby[:50])}") if nearby else None,
    )


def command_help(verb: str, options: set[str]) -> Message:
    usage = USAGE[verb]
    return message(
        f"/scalver {verb}: {usage.purpose}",
        section(_typed(verb, usage.arguments), f"*{usage.purpose}.* {usage.details}"),
        section("*Options*", _spelled(options)) if "[options]" in usage.arguments else None,
        section("*Examples*", *(_typed(verb, each) for each in usage.examples or ("",))),
    )


def _typed(verb: str, arguments: str) -> str:
    return f"`/scalver {verb} {arguments}".strip() + "`"


def _spelled(options: set[str]) -> str:
    spelled = " ".join([*(words for option, words in _OPTIONS.items() if option in options), "`ref BRANCH`"])
    is_only_semver = "minor" in options and "cadence" not in options
    return spelled.replace("202601", "1.5") if is_only_semver else spelled
