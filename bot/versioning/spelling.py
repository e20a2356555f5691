"""Reading a tag's name as a person has typed it."""

import re

from bot.schemes.base.history import History


def tag_name(typed: str, history: History) -> str:
    """Return the project's own spelling of a version that has a `v` too many or too few."""
    name, prefix = typed.removeprefix("refs/tags/"), history.settings.prefix or ""
    if name in history.tags:
        return name
    if history.settings.prefix is None and history.settings.owns(name) and history.is_spelled_as_usual(name):
        return name
    for start in (prefix, prefix.removesuffix("v"), ""):
        if version := re.fullmatch(rf"{re.escape(start)}[vV]*([0-9].*)", name):
            return history.spell(version[1])
    return name
