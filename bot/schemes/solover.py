"""SoloVer: one number, with a `-` postfix for pre-releases and a `+` postfix for hotfixes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.values import Candidate, Key, Version

_SYNTAX = re.compile(r"([0-9]+)(?:([+-])([A-Za-z0-9_]+))?(.*)", re.DOTALL)
_RANK = {"-": -1, "": 0, "+": 1}


@dataclass(frozen=True, slots=True, kw_only=True)
class SoloVer(Version):
    number: int
    sign: str
    postfix: str
    trailing: str


class SoloVerScheme(Scheme):
    title = "SoloVer"
    options = ("pre", "hotfix", "promote")

    def parse(self, text: str, history: History, commit: str = "") -> SoloVer | Finding:
        match = _SYNTAX.fullmatch(text)
        if match is None:
            return finding("malformed", "A version is a number in ASCII digits, then an optional postfix.")
        number, sign, postfix = int(match[1]), match[2] or "", match[3] or ""
        return SoloVer(
            text=text,
            key=(number, _RANK[sign], postfix),
            prerelease=sign == "-",
            pre=postfix if sign == "-" else None,
            number=number,
            sign=sign,
            postfix=postfix,
            trailing=match[4],
        )

    def parts(self, version: Version) -> Mapping[str, object]:
        version = SoloVer.of(version)
        return {
            "version": version.text,
            "number": version.number,
            "postfix": version.sign + version.postfix or None,
            "ignored": version.trailing or None,
        }

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        version = SoloVer.of(version)
        if version.trailing:
            read = version.text.removesuffix(version.trailing)
            yield finding("trailing-ignored", f"It is read as {code(read)}, and {code(version.trailing)} is ignored.")
        own = context.history.highest(version.number)
        is_hotfix = version.sign == "+" and own and not own.version.prerelease
        top = own if is_hotfix else context.history.highest()
        if top and top.version.key > version.key:
            hint = " Postfixes sort as text." if top.version.key[:2] == version.key[:2] else ""
            yield finding("order-regressed", f"It sorts below {code(top.tag.name)}.{hint}")
        elif top and version.number > SoloVer.of(top.version).number + 1:
            yield finding(
                "number-gap", f"After {code(top.tag.name)}, the next number is {SoloVer.of(top.version).number + 1}."
            )

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        history = context.history
        if options.hotfix:
            if options.pre:
                raise InputError("Use `--pre` or `--hotfix`, not both. A version has only one postfix.")
            return _hotfix(context)
        top = history.highest()
        number = SoloVer.of(top.version).number + (not top.version.prerelease) if top else 0
        while (number, 0, "") in history.deleted:
            number += 1
        postfix = _postfix(number, "-", options.pre, history) if options.pre else ""
        reason = f"It follows {code(top.tag.name)}." if top else "It is the first release."
        return Candidate(f"{number}{postfix}", reason)

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        version = SoloVer.of(version)
        if version.sign == "+":
            yield Options(hotfix=True)

    def maintenance_options(self, release: Version) -> Iterator[Options]:
        yield Options(hotfix=True)

    def series(self, version: Version) -> Key:
        version = SoloVer.of(version)
        return (version.number,)

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        candidate = SoloVer.of(candidate)
        return Candidate(
            str(candidate.number), f"It is the final version of {code(context.history.spell(candidate.text))}."
        )


def _hotfix(context: VersionContext) -> Candidate | Finding:
    """A hotfix of the release that the commit builds on."""
    history = context.history
    finals = (each for each in history.descending() if not each.version.prerelease)
    base = next((each for each in finals if context.commit.contains(each.tag.commit)), history.last_final())
    if base is None:
        return finding("no-version", "There is no release to hotfix.", "Release without `--hotfix` first.")
    number = SoloVer.of(base.version).number
    return Candidate(
        f"{number}{_postfix(number, '+', 'hotfix', history)}", f"It is a hotfix for {code(base.tag.name)}."
    )


def _postfix(number: int, sign: str, label: str, history: History) -> str:
    top = history.highest(number, _RANK[sign])
    postfix = _count_up(label, SoloVer.of(top.version).postfix if top else "")
    while (number, _RANK[sign], postfix) in history.deleted:
        postfix = _count_up(label, postfix)
    return sign + postfix


def _count_up(label: str, previous: str) -> str:
    if not previous.startswith(label):
        return f"{label}01"
    digits = previous.removeprefix(label)
    if digits.isdigit() and (counted := f"{label}{int(digits) + 1:0{len(digits)}}") > previous:
        return counted
    return f"{previous}01"  # as text, 100 sorts below 99
