"""Showing options as people type them in Slack. The rules write them as command-line flags."""

import re

from bot.slack.blocks import prose

_OPTION = "--(?=(?:no-major|major|minor|patch|cadence|pre|line|backport|hotfix|promote|ref|anyway)\\b)"
_COMMAND_LINE_HINT = re.compile(r" \(command line: `--[^`]*`\)")
_PROMOTION = re.compile(r"`--promote --ref ([^\s`]+)`")
_COMMAND_OR_OPTIONS = re.compile(rf"`(?:/scalver |{_OPTION})[^`]*`")


def explanation(text: str) -> str:
    """Escape one of the bot's own reasons, warnings or errors, and spell its options for Slack."""
    text = _COMMAND_LINE_HINT.sub("", text)
    text = _PROMOTION.sub(r"`/scalver promote \1`", text).replace("`--promote` would", "`/scalver promote` would")
    return prose(_COMMAND_OR_OPTIONS.sub(lambda found: _without_dashes(found[0]), text))


def _without_dashes(options: str) -> str:
    options = re.sub(r"--cadence[ =](?=\w)", "", options)
    return re.sub(rf"{_OPTION}([\w-]+)(=?)", lambda found: found[1] + (found[2] and " "), options)
