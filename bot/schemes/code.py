"""CODE: breaking.counter.identifier, where either of the last two may be left out."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.formats import format_error
from bot.schemes.base.history import History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.semver_syntax import NUMBER, PRERELEASE, next_stage, stage_key
from bot.schemes.base.values import Candidate, Key, Version

FULL, COUNTED, IDENTIFIED = "breaking.counter.identifier", "breaking.counter", "breaking.identifier"
_COUNTER = rf"\.(?P<counter>{NUMBER}|x[0-9A-Fa-f]+)"
_IDENTIFIER = r"\.(?P<identifier>[0-9A-Za-z_]+)"
_SHAPES = {
    name: re.compile(f"(?P<breaking>{NUMBER}){middle}(?:-(?P<pre>{PRERELEASE}))?")
    for name, middle in {FULL: _COUNTER + _IDENTIFIER, COUNTED: _COUNTER, IDENTIFIED: _IDENTIFIER}.items()
}
_HASH_DIGITS = 7


@dataclass(frozen=True, slots=True, kw_only=True)
class Code(Version):
    breaking: int
    counter: int | None
    hexadecimal: bool
    identifier: str | None

    @property
    def identity(self) -> Key:
        return self.key if self.counter is not None else (self.breaking, self.identifier, self.pre)


class CodeScheme(Scheme):
    title = "CODE"
    formats = tuple(_SHAPES)
    options = ("major", "pre", "promote")

    def parse(self, text: str, history: History, commit: str = "") -> Code | Finding:
        matches = {name: match for name, shape in _SHAPES.items() if (match := shape.fullmatch(text))}
        if not matches:
            shape = code(history.format or FULL)
            return finding("malformed", f"A version is {shape}, then an optional `-pre.release`.")
        if history.format in matches:
            used = history.format
        elif IDENTIFIED in matches and matches[IDENTIFIED]["identifier"] == commit[:_HASH_DIGITS]:
            used = IDENTIFIED  # a hash that happens to be all digits
        else:
            used = next(iter(matches))
        fields = matches[used].groupdict()
        breaking, written, pre = int(fields["breaking"]), fields.get("counter") or "", fields["pre"]
        hexadecimal = written.startswith("x")
        counter = int(written.lstrip("x"), 16 if hexadecimal else 10) if written else None
        return Code(
            text=text,
            key=(breaking, len(history.tags) if counter is None else counter, stage_key(pre)),
            line=breaking,
            prerelease=pre is not None,
            format=used,
            validation_error=format_error(used, history),
            breaking=breaking,
            counter=counter,
            hexadecimal=hexadecimal,
            identifier=fields.get("identifier"),
            pre=pre,
        )

    def parts(self, version: Version) -> Mapping[str, object]:
        version = Code.of(version)
        return {
            "version": version.text,
            "format": version.format,
            "breaking": version.breaking,
            "counter": version.counter,
            "identifier": version.identifier,
            "prerelease": version.pre,
        }

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        version = Code.of(version)
        if top := context.history.highest():
            name, highest = code(top.tag.name), Code.of(top.version)
            if top.version.key > version.key:
                yield finding("order-regressed", f"It sorts below {name}.")
            if version.counter is not None and highest.counter is not None:
                allowed = _allowed_counters(version.breaking, highest, context.history)
                if version.counter not in allowed:
                    choices = " or ".join(map(str, allowed))
                    yield finding(
                        "counter-skipped", f"After {name}, the counter must be {choices}, not {version.counter}."
                    )
            if version.breaking > highest.breaking + 1:
                yield finding("major-gap", f"After {name}, the next breaking number is {highest.breaking + 1}.")
        identifier, sha = (version.identifier or "").lower(), context.commit.sha
        if sha and re.fullmatch("[0-9a-f]{7,}", identifier) and not sha.startswith(identifier):
            yield finding(
                "identifier-mismatch", f"The version says commit {code(identifier)}, but the tag is on {code(sha[:7])}."
            )

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        history, sha = context.history, context.commit.sha
        shape, top = history.format or FULL, history.highest()
        if shape != COUNTED and not sha:
            return finding("no-version", "There is no commit to take the identifier from.", "Make a commit first.")
        why = "A new breaking number was requested." if options.major else None
        if top and options.major is None:
            why = context.breaking_reason(Code.of(top.version).breaking)
        breaking = (Code.of(top.version).breaking if top else 0) + bool(why)
        parts = [str(breaking)]
        if shape != IDENTIFIED:
            counts_on = top and not (why and history.settings.reset_counter)
            counter = _unused(breaking, top.version.key[1] + 1 if top and counts_on else 0, history)
            parts.append(f"x{counter:X}" if top and Code.of(top.version).hexadecimal else str(counter))
        if shape != COUNTED:
            parts.append(sha[:_HASH_DIGITS])
        previous = top.version.pre if top and not why else None
        suffix = f"-{next_stage(options.pre, previous)}" if options.pre else ""
        follows = f"It follows {code(top.tag.name)}." if top else "It is the first release."
        return Candidate(".".join(parts) + suffix, f"{why} {follows}" if why else follows)

    def series(self, version: Version) -> Key:
        version = Code.of(version)
        return (version.breaking,)

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        """The counter rises for it, as for any release."""
        return self.next(Options(major=False), context)

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        version = Code.of(version)
        top = context.history.highest()
        if top and version.breaking > Code.of(top.version).breaking:
            yield Options(major=True)


def _unused(breaking: int, counter: int, history: History) -> int:
    """The first counter from here on that no deleted tag had."""
    spent = {identity[:2] for identity in history.deleted}
    while (breaking, counter) in spent:
        counter += 1
    return counter


def _allowed_counters(breaking: int, top: Code, history: History) -> list[int]:
    starts = [top.key[1] + 1] if breaking == top.breaking else [0, top.key[1] + 1]
    return sorted({*starts, *(_unused(breaking, start, history) for start in starts)})
