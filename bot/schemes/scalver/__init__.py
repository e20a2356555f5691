"""ScalVer: SemVer whose MINOR is a UTC date that may grow longer but never shorter."""

from collections.abc import Iterator, Mapping

from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.values import Candidate, Version
from bot.schemes.scalver.check import check
from bot.schemes.scalver.next import next_version
from bot.schemes.scalver.version import EOL, ScalVer, first_day, parse


class ScalVerScheme(Scheme):
    title = "ScalVer"
    options = ("major", "cadence", "pre", "line", "backport", "promote")

    def parse(self, text: str, history: History, commit: str = "") -> ScalVer | Finding:
        return parse(text)

    def parts(self, version: Version) -> Mapping[str, object]:
        version = ScalVer.of(version)
        return {
            "version": version.text,
            "major": version.major,
            "date": str(version.date),
            "patch": version.patch,
            "prerelease": version.pre,
            "build": version.build,
            "cadence": version.cadence or None,
            "begins": first_day(version.date).isoformat() if version.cadence else None,
            "end_of_life": version.kind == "eol",
        }

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        return check(ScalVer.of(version), context)

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        return next_version(options, context)

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        version = ScalVer.of(version)
        newest = context.history.highest(version.major, kind="release")
        if (
            newest
            and version.date < ScalVer.of(newest.version).date
            and context.history.highest(version.major, version.date)
        ):
            yield Options(line=version.major, backport=str(version.date) if version.cadence else None)
        if error != "major-regressed":
            yield Options(line=version.major)

    def maintenance_options(self, release: Version) -> Iterator[Options]:
        release = ScalVer.of(release)
        yield Options(line=release.major)
        if release.cadence:
            yield Options(backport=str(release.date))
            yield Options(line=release.major, backport=str(release.date))

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        candidate = ScalVer.of(candidate)
        text = f"{candidate.major}.{candidate.date}.{candidate.patch}"
        return Candidate(text, f"It is the final version of {code(context.history.spell(candidate.text))}.")

    def alternative(self, error: str, version: Version) -> tuple[Options, str] | None:
        if error == "date-shrink":
            return Options(major=True, cadence=version.cadence), f"to go back to {version.cadence} versions"
        return None

    def migrate(self, context: VersionContext) -> Candidate | Finding:
        legacy = context.history.highest(kind="legacy")
        if legacy is None:
            return finding("no-version", "There is no SemVer tag to convert.", "Use `next` instead.")
        top = context.history.highest(kind="release")
        if top and top.version.key > legacy.version.key:
            return finding("no-version", f"{code(top.tag.name)} is already a ScalVer version.", "Use `next` instead.")
        return Candidate(
            f"{ScalVer.of(legacy.version).major}.{context.today.year}.{ScalVer.of(legacy.version).patch}",
            f"It keeps the MAJOR and PATCH of {code(legacy.tag.name)}, and replaces MINOR with this year.",
        )

    def end_of_life(self, line: int) -> str:
        return f"{line}.{EOL}.0"
