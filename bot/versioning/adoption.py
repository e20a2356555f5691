"""A project that has SemVer tags and no `scheme` has not yet decided whether to move to ScalVer."""

from bot.basics.text import code
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History
from bot.schemes.base.values import Release, Version
from bot.schemes.registry import new_history


def semver_before_adoption(history: History) -> Release | None:
    """Return the highest SemVer tag of a project that has no `scheme` and no ScalVer tag, or else None."""
    if history.settings.scheme_is_chosen or history.highest(kind="release"):
        return None
    highest = history.highest(kind="legacy")
    return highest if highest and is_ordinary_semver(highest.version) else None


def is_ordinary_semver(version: Version) -> bool:
    """Return whether a version, as ScalVer reads it, is SemVer and not a mistyped date."""
    return version.kind == "legacy" and version.key[1] < 1000


def adoption_warning(history: History, name: str | None = None) -> Finding | None:
    """Return the warning that the next ScalVer tag would move the project away from SemVer, if it would."""
    if (last := semver_before_adoption(history)) is None:
        return None
    message = (
        f"The tags so far, such as {code(last.tag.name)}, are SemVer, and no `scheme` is set. "
        f"{code(name) if name else 'The next release'} moves the project to ScalVer permanently, "
        "because later SemVer versions of this MAJOR would sort below it."
    )
    fix = 'Set `scheme = "semver"` to keep SemVer, or `scheme = "scalver"` to switch.'
    return finding("adopts-scalver", message, fix, name)


def read_as(scheme: str, context: VersionContext) -> VersionContext:
    """Return the context with its tags read by another scheme."""
    history = context.history
    settings = history.settings._replace(scheme=scheme, scheme_is_chosen=True)
    return context._replace(history=new_history(settings, history.tags.values(), history.deleted_tags))
