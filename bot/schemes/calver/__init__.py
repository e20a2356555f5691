"""CalVer: a date, numbers for the releases in it, and a modifier."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from bot.basics.text import code
from bot.model.options import Options
from bot.schemes.base.context import DAYS_AHEAD_FOLLOWED, VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.formats import format_error
from bot.schemes.base.history import NEWEST, History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.semver_syntax import FINAL
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Candidate, Tag, Version
from bot.schemes.calver.format import SCHEMA_FORMATS, Format, read_format
from bot.schemes.calver.inference import Sample, infer, plausible_formats
from bot.schemes.calver.successor import backport_obstacle, format_of, line_name, line_of, next_version
from bot.schemes.calver.version import CalVer, read, split


class CalVerScheme(Scheme):
    title = "CalVer"
    # Beyond the first four, these are examples of what `read_format` takes.
    formats = (
        *SCHEMA_FORMATS,
        "YYYY.M.N0",
        "YY.MM.N1",
        "YYYY.M.D",
        "YYYYMMDD.N0",
        "YYYY.N1",
        "YY.N0[.PATCH]",
        "YYYY.MM.BUILD",
        "YYYY.W.N0",
        "YYYY.MM.DD.N00",
        "YYYY.MM.DD-N1",
        "YYYY.MM.DD[-N2]",
    )
    options = ("pre", "backport", "hotfix", "promote")

    def read_format(self, text: str) -> str | None:
        version_format = read_format(text)
        return str(version_format) if version_format else None

    def infer_format(self, newest: Sequence[Tag], settings: VersionSettings) -> str | None:
        version_format = format_from(newest, settings)
        return str(version_format) if version_format and str(version_format) not in SCHEMA_FORMATS else None

    def parse(self, text: str, history: History, commit: str = "") -> CalVer | Finding:
        own = read(text, format_of(history)) if history.format else None
        if own and (
            history.format not in SCHEMA_FORMATS
            or (isinstance(own, CalVer) and not own.validation_error and own.cadence == "daily")
        ):
            return own
        if (used := _schema_reading(text, history)) is None:
            return own if isinstance(own, CalVer) else _malformed(text, history)
        version = read(text, Format(used))
        assert version
        validation_error = format_error(used, history)
        return (
            replace(version, validation_error=validation_error)
            if validation_error and isinstance(version, CalVer)
            else version
        )

    def parts(self, version: Version) -> Mapping[str, object]:
        version = CalVer.of(version)
        year, month, day = version.key[:3]
        parts = {
            "version": version.text,
            "format" if version.format in SCHEMA_FORMATS else "pattern": version.format,  # the schema knows four
            "year": year,
            "week" if version.cadence == "weekly" else "month": month,
            "day": day,
            "micro": version.micro,
            "patch": version.patch,
            "modifier": version.modifier,
            "releaseDate": version.begins.isoformat() if day else None,
        }
        return {name: value for name, value in parts.items() if value}  # the schema allows no nulls

    def check(self, version: Version, context: VersionContext) -> Iterator[Finding]:
        version = CalVer.of(version)
        history, today = context.history, context.today
        # Outside the schema's formats, a pre-release may be named for the window in which it is to become final.
        previews = version.format not in SCHEMA_FORMATS
        lead = max(history.settings.future_days, DAYS_AHEAD_FOLLOWED if previews and version.prerelease else 0)
        if (version.begins - today).days > lead and not history.highest(*version.key[:3]):
            yield finding(
                "future-date", f"It is dated {version.begins}, but today is {today} ({history.settings.zone})."
            )
        higher = takewhile(lambda each: each.version.key > version.key, history.descending())
        top = next((each for each in higher if not (previews and _is_preview(CalVer.of(each.version), version))), None)
        if top is None:
            return
        line = line_of(version, format_of(history))
        base = history.highest(*line)
        if base and base.version.key < version.key and backport_obstacle(line, context) is None:
            yield finding(
                "backport",
                f"It patches {code(base.tag.name)} from a maintenance branch. {code(top.tag.name)} is newer.",
            )
        else:
            hint = " A `-modifier` marks a pre-release." if top.version.key[:-1] == version.key[:-1] else ""
            yield finding("order-regressed", f"It sorts below {code(top.tag.name)}.{hint}")

    def next(self, options: Options, context: VersionContext) -> Candidate | Finding:
        return next_version(options, context)

    def fix_options(self, error: str, version: Version, context: VersionContext) -> Iterator[Options]:
        version = CalVer.of(version)
        version_format, top = format_of(context.history), context.history.highest()
        if top and line_of(version, version_format) < line_of(top.version, version_format):
            yield Options(backport=line_name(version, version_format))

    def maintenance_options(self, release: Version) -> Iterator[Options]:
        release = CalVer.of(release)
        yield Options(backport=line_name(release, read_format(release.format) or Format(SCHEMA_FORMATS[0])))

    def final(self, candidate: Version, context: VersionContext) -> Candidate | Finding:
        candidate = CalVer.of(candidate)
        version_format, stage = format_of(context.history), candidate.key[-1]
        text = version_format.stamp(*candidate.key[:3]) + version_format.numbers(candidate.micro, candidate.patch)
        post = f".post{stage[1]}" if stage > FINAL else ""
        return Candidate(text + post, f"It is the final version of {code(context.history.spell(candidate.text))}.")


def _is_preview(other: CalVer, version: CalVer) -> bool:
    return other.prerelease and not other.validation_error and other.begins > version.begins


def format_from(newest: Sequence[Tag], settings: VersionSettings) -> Format | None:
    """Infer the CalVer format from the newest tags, given oldest first."""
    return next(iter(formats_from(newest, settings)), None)


def formats_from(newest: Sequence[Tag], settings: VersionSettings) -> list[Format]:
    """Return each format that reads most of the newest tags, the most likely first."""
    samples = [
        Sample(text, tag.created) for tag in newest if (text := settings.version_text(tag.name)) and len(text) < 60
    ]
    return plausible_formats(samples, is_whole=len(newest) < NEWEST)


def _schema_reading(text: str, history: History) -> str | None:
    """Return the schema format in which to read the text.

    `2026.03.15` is a day, unless the project is monthly and has counted up to `2026.03.9`.
    """
    fitting = {}
    for name in SCHEMA_FORMATS:
        fields = split(text, name)
        well_written = fields and fields.stamp.zfill(4) == Format(name).stamp(*fields.window).zfill(4)
        if fields and well_written and len(fields.numbers) <= 1 and not any(each[0] == "0" for each in fields.numbers):
            fitting[name] = fields
    usual = history.format or ""
    if usual in fitting:
        ninth = (*fitting[usual].window, 9, 0, FINAL)
        if history.settings.format or ninth in history.by_identity or ninth in history.deleted:
            return usual
    return next(iter(fitting), None)


def _malformed(text: str, history: History) -> Finding:
    if history.format and history.format not in SCHEMA_FORMATS:
        return finding("malformed", f"A version is {code(history.format)}, then an optional `-modifier`.")
    version_format = code(history.format) if history.format else " or ".join(map(code, SCHEMA_FORMATS))
    guess = None if history.format else infer([Sample(text, 0)])
    hint = f" To allow this tag, set `format` to {code(guess)}." if guess else ""
    return finding("malformed", f"A version is {version_format}, then an optional `.N` and `-modifier`.{hint}")
