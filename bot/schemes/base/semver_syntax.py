"""SemVer's syntax and its pre-release order, which three of the schemes borrow."""

import re
from typing import NamedTuple

from bot.schemes.base.history import History
from bot.schemes.base.values import Key

NUMBER = "0|[1-9][0-9]*"
_IDENTIFIER = f"(?:{NUMBER}|[0-9]*[A-Za-z-][0-9A-Za-z-]*)"
PRERELEASE = rf"{_IDENTIFIER}(?:\.{_IDENTIFIER})*"
SEMVER = re.compile(
    rf"({NUMBER})\.({NUMBER})\.({NUMBER})(?:-({PRERELEASE}))?(?:\+([0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*))?"
)
FINAL: Key = (1,)
_LOOSE = (
    r"(?i)(?P<numbers>[0-9]+(?:\.[0-9]+)*)"
    r"(?:[-_.]?(?P<label>alpha|beta|preview|pre|rc|[abc](?=[-_.]?[0-9]))[-_.]?(?P<stage>[0-9]*))?"
    r"(?:[-_.]?(?:post|rev|r)[-_.]?(?P<post>[0-9]*))?"
    r"(?:[-_.]?dev[-_.]?(?P<dev>[0-9]*))?"
    rf"(?:-(?P<other>{PRERELEASE}))?(?:\+[0-9A-Za-z]+(?:[-_.][0-9A-Za-z]+)*)?"
)
PYTHON_LABELS = {"a": "alpha", "b": "beta", "c": "rc", "pre": "rc", "preview": "rc"}


class Loose(NamedTuple):
    """The parts of a version that is not strict SemVer."""

    numbers: tuple[int, ...]
    pre: str | None  # in SemVer's spelling
    post: int | None


def read_loosely(text: str) -> Loose | None:
    """Parse a version as PEP 440 does, or as npm does with leading zeros. Returns None for other text, such as `5b`."""
    match = re.fullmatch(_LOOSE, text, re.ASCII)
    if match is None:
        return None
    stages = []
    if label := (match["label"] or "").lower():
        stages.append(f"{PYTHON_LABELS.get(label, label)}.{int(match['stage'] or 0)}")
    if match["dev"] is not None and match["post"] is None:
        stages.append(f"dev.{int(match['dev'] or 0)}")
    post = None if match["post"] is None else int(match["post"] or 0)
    pre = ".".join(filter(None, [*stages, match["other"]])) or None
    return Loose(tuple(map(int, match["numbers"].split("."))), pre, post)


def stage_key(pre: str | None) -> Key:
    """Return a pre-release's sort key.

    Numbers sort below words, a shorter list below a longer one, and the final version last.
    """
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


def next_in_window(window: tuple[int, ...], label: str | None, history: History) -> tuple[int, str]:
    """The next counter and pre-release suffix, for versions that sort by (*window, counter, stage)."""
    top = history.highest(*window)
    counter = top.version.key[-2] + (not top.version.prerelease) if top else 0
    while (*window, counter, FINAL) in history.deleted:
        counter += 1
    if label is None:
        return counter, ""
    return counter, f"-{free_stage((*window, counter), label, history)}"


def free_stage(series: tuple[int, ...], label: str, history: History) -> str:
    """Return the next unused pre-release of one version with this label, even if another label sorts higher."""
    stages = (each.version.pre or "" for each in history.descending(*series))
    stage = next_stage(
        label, next((each for each in stages if re.match(rf"{re.escape(label)}(?![A-Za-z])", each)), None)
    )
    while (*series, stage_key(stage)) in history.deleted:
        stage = next_stage(label, stage)
    return stage
