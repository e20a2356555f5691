"""SemVer's syntax and its pre-release order, which three of the schemes borrow."""

import re
from typing import Any

from bot.schemes.history import History
from bot.schemes.model import Key

NUMBER = "0|[1-9][0-9]*"
_IDENTIFIER = f"(?:{NUMBER}|[0-9]*[A-Za-z-][0-9A-Za-z-]*)"
PRERELEASE = rf"{_IDENTIFIER}(?:\.{_IDENTIFIER})*"
SEMVER = re.compile(
    rf"({NUMBER})\.({NUMBER})\.({NUMBER})(?:-({PRERELEASE}))?(?:\+([0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*))?"
)
FINAL: Key = (1,)


def stage_key(pre: str | None) -> Key:
    """Numbers sort below words, a shorter list below a longer one, and the final version last."""
    if not pre:
        return FINAL
    return (0, *((0, int(part)) if part.isdigit() else (1, part) for part in pre.split(".")))


def next_stage(label: str, previous: str | None) -> str:
    """The pre-release after `previous` in the series `label`, spelled as the series is."""
    series = re.fullmatch(rf"{re.escape(label)}([0-9]*)(\..*)?", previous or "")
    if previous is None or series is None:
        return f"{label}.1"
    head, _, last = previous.rpartition(".")
    if head and last.isdigit():
        return f"{head}.{int(last) + 1}"
    if series[1] and not series[2]:
        counted = f"{label}{int(series[1]) + 1:0{len(series[1])}}"
        if counted > previous:  # as text, rc10 sorts below rc9
            return counted
    return f"{previous}.1"


def next_in_window(window: tuple[int, ...], label: str | None, history: History[Any]) -> tuple[int, str]:
    """The next counter and pre-release suffix, for versions that sort by (*window, counter, stage)."""
    top = history.highest(*window)
    counter = top.version.key[-2] + (not top.version.prerelease) if top else 0
    stage = top.version.pre if top else None
    while (*window, counter, FINAL) in history.deleted:
        counter, stage = counter + 1, None
    if label is None:
        return counter, ""
    stage = next_stage(label, stage)
    while (*window, counter, stage_key(stage)) in history.deleted:
        stage = next_stage(label, stage)
    return counter, f"-{stage}"
