"""`/scalver help`, with only what the projects' schemes have."""

from collections.abc import Sequence

from bot.config.project import Project
from bot.schemes.registry import scheme_for
from bot.slack.blocks import Message, context, message, section

USAGE = {
    "next": ("[options]", "the next version, and why"),
    "check": ("TAG", "whether a tag would pass"),
    "release": ('[TAG] [options] [note "text"]', "ask for approval to tag"),
    "promote": ("[TAG]", "ask for a pre-release's final version"),
    "status": ("", "where each project stands"),
    "pending": ("", "the requests that are open"),
    "cancel": ('[NUMBER or TAG] ["why"]', "take a request back"),
    "history": ("", "the latest releases"),
    "audit": ("", "what is wrong in the history"),
    "accept": ('TAG "why"', "settle a tag's findings"),
    "freeze": ('[PROJECT or all] 3d "why"', "stop releases for a while, or through a date"),
    "unfreeze": ("[PROJECT or all]", "lift a freeze"),
    "eol": ("LINE", "ask to end a MAJOR line"),
    "migrate": ("", "the highest SemVer tag, in ScalVer"),
    "help": ("", "this list"),
}
# The option of a scheme that each of these commands depends on.
_NEEDS = {"promote": "promote", "eol": "cadence", "migrate": "line"}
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
        f"`/scalver {word} {arguments}".strip() + f"` {purpose}"
        for word, (arguments, purpose) in USAGE.items()
        if word not in _NEEDS or _NEEDS[word] in options
    )
    spelled = " ".join([*(words for option, words in _OPTIONS.items() if option in options), "`ref BRANCH`"])
    spelled = spelled if "cadence" in options or "minor" not in options else spelled.replace("202601", "1.5")
    example = f"Name the project where the channel has several: `/scalver release {nearby[0] if nearby else 'api'}`"
    return message(
        "scalver commands",
        section("*Commands*", *commands),
        section("*Options*, with or without dashes", spelled, example),
        context(f"Projects in this channel: {', '.join(nearby[:50])}") if nearby else None,
    )
