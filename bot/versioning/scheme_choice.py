"""Choosing the scheme, format and time zone that predict a project's recent releases best."""

import re
from collections.abc import Sequence

from bot.basics.errors import InputError
from bot.schemes.base.history import NEWEST
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag
from bot.schemes.calver import formats_from
from bot.schemes.registry import new_history
from bot.versioning.backtest import RELEASES_REPLAYED, Backtest, backtest

_YEAR = r"(?:199|20[0-9])[0-9]"
DATE_SHAPE = re.compile(rf"{_YEAR}(?:[01][0-9](?:[0-3][0-9])?)?(?![0-9])")
SCALVER_SHAPE = re.compile(rf"[0-9]+\.(?:{_YEAR}(?:[0-9]{{2}}){{0,2}}|999999)\.[0-9]")
_CODE = re.compile(r"[0-9]+\.(?:x?[0-9A-Fa-f]+\.)?(?=[0-9]*[a-f])[0-9a-f]{7,}(?:-.*)?")
_SOLOVER = re.compile(r"[0-9]+(?:[+-]\w+)?")
# From west to east.
_ZONES = (
    "America/Los_Angeles",
    "America/New_York",
    "America/Sao_Paulo",
    "Europe/Berlin",
    "Asia/Kolkata",
    "Asia/Shanghai",
    "Asia/Tokyo",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def best_scheme(newest: Sequence[Tag], settings: VersionSettings) -> str:
    """Return the scheme in which the project would go on as it has. Without any release, that is ScalVer."""
    scheme = scheme_of(newest, settings)
    texts = [settings.version_text(tag.name) or "" for tag in newest[-3:]]
    if scheme == "scalver" and texts and not any(map(SCALVER_SHAPE.match, texts)):
        return "semver"
    return scheme


def scheme_of(newest: Sequence[Tag], settings: VersionSettings) -> str:
    """Return the name of the scheme that the newest tags follow.

    The default is ScalVer, because plain SemVer migrates to it.
    """
    texts = [settings.version_text(tag.name) or "" for tag in newest[-3:]]

    def most(pattern: re.Pattern[str], whole: bool = False) -> bool:
        return 2 * sum(bool(pattern.fullmatch(text) if whole else pattern.match(text)) for text in texts) > len(texts)

    if not texts or SCALVER_SHAPE.match(texts[-1]) or most(SCALVER_SHAPE):
        return "scalver"
    if DATE_SHAPE.match(texts[-1]) or most(DATE_SHAPE) or _has_short_years(newest, settings):
        return "calver"
    if most(_CODE, whole=True):
        return "code"
    return "solover" if len(texts) > 1 and most(_SOLOVER, whole=True) else "scalver"


def _has_short_years(newest: Sequence[Tag], settings: VersionSettings) -> bool:
    """Return whether tags such as `26.5.1` are predicted better as dates than as SemVer."""
    number = re.match("[1-9][0-9]", settings.version_text(newest[-1].name) or "")
    if not number or abs(2000 + int(number[0]) - settings.day_at(newest[-1].created).year) > 5:
        return False
    limit = 2 * RELEASES_REPLAYED
    as_dates = _best_calver(newest, settings._replace(scheme="calver", cadence=None), limit)
    if as_dates is None or not as_dates.fits or "YYYY" in (as_dates.settings.format or ""):
        return False
    dates = {each.new_date for each in as_dates.releases if each.new_date}
    as_semver = backtest(newest, settings._replace(scheme="semver", format=None, cadence=None), limit)
    if not dates or as_dates.share_in_sequence < as_semver.share_in_sequence:
        return False
    if re.search("[MW]", as_dates.settings.format or ""):
        return True
    # An ordinary MAJOR can equal the year by chance, even twice, so a year alone needs more evidence.
    is_better = as_dates.share_in_sequence > as_semver.share_in_sequence
    return len(dates) > 1 and (is_better or as_dates.predicted_without_options > as_semver.predicted_without_options)


def _best_calver(tags: Sequence[Tag], settings: VersionSettings, limit: int = RELEASES_REPLAYED) -> Backtest | None:
    """Return the back-test of the format that predicts most releases, or else that of the most likely format."""
    formats = formats_from(tags[-NEWEST:], settings)
    results = [backtest(tags[-NEWEST:], settings._replace(format=str(each)), limit) for each in formats]
    return max(results, key=_rank, default=None)


def _rank(result: Backtest) -> float:
    """Return the share of predicted releases, or 0 if it is below half, which a wrong format can reach by chance."""
    share = len(result.predicted) / max(len(result.releases), 1)
    return share if share >= 0.5 else 0


def best_format(tags: Sequence[Tag], settings: VersionSettings) -> str | None:
    """Return the format that the tags show, unless another one predicts them better."""
    shown = new_history(settings, tags).format
    best = _best_calver(tags, settings) if settings.scheme == "calver" else None
    if best and _rank(best) > _rank(backtest(tags[-NEWEST:], settings._replace(format=shown))):
        return best.settings.format
    return shown


def better_time_zone(tags: Sequence[Tag], settings: VersionSettings) -> str | None:
    """Return a zone that explains nearly all recent dates, of which UTC misses at least two."""
    if settings.scheme != "calver":
        return None
    tags = tags[-NEWEST:]
    in_utc = backtest(tags, settings)
    needed = max(len(in_utc.predicted) + 2, 0.9 * len(in_utc.releases))
    if needed > len(in_utc.releases):
        return None
    try:
        hits = {zone: len(backtest(tags, settings._replace(timezone=zone)).predicted) for zone in _ZONES}
    except InputError:  # this machine has no time zone database
        return None
    best = [zone for zone in _ZONES if hits[zone] == max(hits.values()) and hits[zone] >= needed]
    return best[(len(best) - 1) // 2] if best else None
