"""The schemes by name. Each is imported on first use, so that a command loads only the one that it needs."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from bot.schemes.base.history import History
from bot.schemes.base.scheme import Scheme
from bot.schemes.base.settings import VersionSettings
from bot.schemes.base.values import Tag


def _scalver() -> Scheme:
    from bot.schemes.scalver import ScalVerScheme

    return ScalVerScheme()


def _solover() -> Scheme:
    from bot.schemes.solover import SoloVerScheme

    return SoloVerScheme()


def _code() -> Scheme:
    from bot.schemes.code import CodeScheme

    return CodeScheme()


def _calver() -> Scheme:
    from bot.schemes.calver import CalVerScheme

    return CalVerScheme()


def _semver() -> Scheme:
    from bot.schemes.semver import SemVerScheme

    return SemVerScheme()


SCHEMES: dict[str, Callable[[], Scheme]] = {
    "scalver": _scalver,
    "solover": _solover,
    "code": _code,
    "calver": _calver,
    "semver": _semver,
}


def scheme_for(settings: VersionSettings) -> Scheme:
    return _load(settings.scheme)


@cache
def _load(name: str) -> Scheme:
    return SCHEMES[name]()


def new_history(
    settings: VersionSettings, tags: Iterable[Tag] = (), deleted: Iterable[Tag] = (), like: Sequence[Tag] = ()
) -> History:
    """Return a history of these tags, read by the scheme that the settings name."""
    return History(settings, scheme_for(settings), tags, deleted, like)
