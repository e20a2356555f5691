"""scalver.toml is the bot's file, and .scalver.toml the command line's. They are easily taken for each other."""

from contextlib import suppress
from pathlib import Path

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.basics.toml import parse_toml
from bot.schemes.base.settings import VERSION_KEYS, VersionSettings
from bot.versioning.validation import make_version_settings, merge_with_defaults
from handlers.cli import output


def mention_unused(path: str, used: VersionSettings) -> None:
    """Say that the command line does not read the bot's file, unless a project in it has the settings in use."""
    with suppress(InputError, OSError, TypeError, AttributeError):  # the bot reports what is wrong with its file
        document = parse_toml(Path(path).read_bytes(), path)
        shared = {**document, **document.get("defaults", {})}
        differences = []
        for project in document.get("project") or [{}]:
            given = {key: value for key, value in merge_with_defaults(shared, project).items() if key in VERSION_KEYS}
            settings = make_version_settings(given)
            differences.append([key for key in given if getattr(settings, key) != getattr(used, key)])
        nearest = min(differences, key=len)
        if keys := ", ".join(map(code, nearest)):
            advice = "Put the same settings in `.scalver.toml`, or pass them as options."
            output.say(f"{path} sets {keys}, which the command line does not use. {advice}", label="warning", err=True)
