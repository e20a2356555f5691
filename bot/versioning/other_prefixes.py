"""Version tags that look like the project's own, but do not have its prefix."""

import re
from collections.abc import Iterable
from itertools import zip_longest

from bot.basics.text import code
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.settings import VersionSettings

_SHAPE = re.compile(r"(.*?)([0-9]+\.[0-9].*)")
_FILLER = re.compile(r"(?:release|rel|version|ver|v)?[^a-z0-9]*v?[^a-z0-9]*$")
SHOWN = 3


def find_other_prefix_tags(settings: VersionSettings, names: Iterable[str]) -> list[str]:
    """Return the highest tag of each prefix that was probably meant to be the project's.

    Other packages of a monorepo are left out, and so are prefixes whose versions the project has passed.
    """
    own: list[str] = []
    others: dict[str, list[str]] = {}
    for name in names:
        if settings.version_text(name) is not None:
            own.append(name)
        elif (shape := _SHAPE.fullmatch(name)) and not settings.ignores(name):
            others.setdefault(shape[1], []).append(name)
    if own or settings.prefix is not None:
        ours, fits = _subject(settings.prefix or ""), str.__eq__ if own else _may_be_mistyped
        others = {prefix: found for prefix, found in others.items() if fits(ours, _subject(prefix))}
    if not others:
        return []
    top = max((_numbers(settings.version_text(name) or "") for name in own), default=[])
    highest = (max((_numbers(name[len(prefix) :]), name) for name in found) for prefix, found in others.items())
    return [name for numbers, name in sorted(highest, reverse=True) if numbers > top][:SHOWN]


def other_prefixes(settings: VersionSettings, names: Iterable[str]) -> list[str]:
    """Return the prefixes of the version tags that are not the project's, the most similar to its own first."""
    from difflib import SequenceMatcher  # imported late, to keep start-up fast

    shapes = (_SHAPE.fullmatch(name) for name in names if not settings.owns(name) and not settings.ignores(name))
    prefixes = sorted({shape[1] for shape in shapes if shape})
    return sorted(prefixes, key=lambda each: -SequenceMatcher(None, settings.prefix or "", each).ratio())


def other_prefix_finding(name: str) -> Finding:
    prefix = re.split(r"[0-9]+\.[0-9]", name)[0]
    option = f"--prefix {prefix}" if prefix else '--prefix ""'
    fix = f"If it belongs to this project, set `prefix` (command line: {code(option)}). If not, add it to `ignore`."
    return finding(
        "other-prefix", f"{code(name)} looks like a release, but is skipped because it has another prefix.", fix
    )


def _subject(prefix: str) -> str:
    """What a prefix names: `api` for `api/v` and `API-release-`, and nothing for `V` or `release-`."""
    return _FILLER.sub("", prefix.lower()).strip("-_/.@")


def _may_be_mistyped(one: str, other: str) -> bool:
    """Return whether two names are equal or one typo apart.

    Short or numbered names, such as `api`, `app` and `api2`, count as different.
    """
    pairs = zip_longest(*(re.split("[-_./]", each) for each in (one, other)), fillvalue="")
    differing = [(typed, meant) for typed, meant in pairs if typed != meant]
    return len(differing) <= 1 and all(_is_typo(*pair) for pair in differing)


def _is_typo(typed: str, meant: str) -> bool:
    is_long = len(meant) > 4
    while typed and typed[:1] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    while typed and typed[-1:] == meant[-1:]:
        typed, meant = typed[:-1], meant[:-1]
    if any(map(str.isdigit, typed + meant)):
        return False
    is_swap = len(typed) == 2 and typed == meant[::-1]
    return is_swap or (is_long and max(len(typed), len(meant)) == 1)


def _numbers(text: str) -> list[int]:
    return [int(each) for each in re.findall("[0-9]{1,18}", text)[:3]]
