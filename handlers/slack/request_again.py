"""Which command the "Request again" button runs."""

import re

from bot.model.approval import Request
from bot.model.options import Options
from bot.schemes.base.findings import Finding
from bot.schemes.base.history import History
from handlers.slack.parser import Command

# Earlier releases did not store a tag's name in the command, but the stored reason shows whether there was one.
# For a computed version, the reason starts by explaining the choice. For a named tag, it is empty or starts with one
# of these notes. This matches text that is already stored, so do not update it when the notes are reworded.
_REASON_OF_A_NAMED_TAG = re.compile(
    r"$|PATCH is \d+ where |\d+ was next after |Line \d+ goes from |This commit is `[^`]+` already\."
    r"|It patches `[^`]+` from a maintenance branch"
)


def repeated_command(command: Command, earlier: Request, history: History) -> Command:
    """Return the command that repeats an earlier request, given the command that was stored with it.

    A named tag is requested again while it is free. Once it is taken, a final version gives way to the next final
    version, and a pre-release to the next pre-release with the same label.
    """
    if command.verb != "release" or command.options != Options():
        return command
    version = history.parse(earlier.tag, earlier.commit)
    if isinstance(version, Finding):  # The project's scheme has changed. A named tag gets a refusal that says so.
        return command._replace(argument=earlier.tag) if _was_named(command, earlier) else command
    if not version.prerelease and not _was_named(command, earlier):  # Without options, only a name gives a pre-release.
        return command
    if version.identity not in history.by_identity and version.identity not in history.deleted:
        return command._replace(argument=earlier.tag)
    label = _pre_release_label(version.pre) if version.prerelease else None
    return command._replace(argument=None, options=Options(pre=label))


def _was_named(command: Command, earlier: Request) -> bool:
    return bool(command.argument or _REASON_OF_A_NAMED_TAG.match(earlier.reason))


def _pre_release_label(suffix: str | None) -> str:
    """Return `beta` for `beta.2`. A suffix that does not start with a word counts as a release candidate."""
    word = re.match("[A-Za-z]{1,32}", suffix or "")
    return word[0] if word else "rc"
