"""Building a project's version settings from a file or from flags, with errors that name the key and the fix."""

import re
from collections.abc import Mapping
from typing import Any

from bot.basics.errors import InputError
from bot.basics.text import code, did_you_mean
from bot.schemes.base.findings import CODES, SOMETIMES_WARNINGS
from bot.schemes.base.settings import VERSION_KEYS, VersionSettings, time_zone
from bot.schemes.base.values import CADENCES
from bot.schemes.registry import SCHEMES, scheme_for
from bot.versioning.ecosystems.registry import ECOSYSTEMS

_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", tuple: "a list of strings"}


def merge_with_defaults(defaults: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings merged over their defaults. A default format or cadence is dropped if the scheme changes."""
    usual = str(defaults.get("scheme", "scalver")).lower()
    left_behind = ("format", "cadence") if str(own.get("scheme", usual)).lower() != usual else ()
    return {**{key: value for key, value in defaults.items() if key not in left_behind}, **own}


def make_version_settings(raw_values: Mapping[str, object]) -> VersionSettings:
    """Validate settings from a file or from flags."""
    values: dict[str, Any] = {key: _checked(key, value) for key, value in raw_values.items()}
    settings = VersionSettings(**values, scheme_is_chosen="scheme" in values)
    settings = settings._replace(scheme=_one_of("scheme", settings.scheme, tuple(SCHEMES)))
    scheme = scheme_for(settings)
    if settings.format is not None:
        if not scheme.formats:
            raise InputError(f"`format`: {scheme.title} has only one format. Leave it out.")
        settings = settings._replace(
            format=scheme.read_format(settings.format) or _one_of("format", settings.format, scheme.formats)
        )
    if settings.cadence is not None:
        if "cadence" not in scheme.options:
            raise InputError(f"`cadence`: {scheme.title} has no cadence. Leave it out.")
        settings = settings._replace(cadence=_one_of("cadence", settings.cadence, CADENCES))
    time_zone(settings.timezone)
    settings = settings._replace(
        quiet=tuple(map(_suppressible_code, settings.quiet)),
        ecosystems=tuple(_one_of("ecosystems", each, tuple(ECOSYSTEMS)) for each in settings.ecosystems),
    )
    if settings.version_pattern is not None:
        _check_pattern(settings.version_pattern)
    if not 0 <= settings.future_days <= 366:
        raise InputError("`future_days` must be from 0 to 366.")
    if settings.prefix and re.search(r"[\x00-\x20\x7f~^:?*\[\\]|\.\.|//|@\{|^[-/.]|/\.|^.{65}", settings.prefix):
        raise InputError(f"`prefix`: no tag can start with {code(settings.prefix)}. Use one like `v` or `api/v`.")
    if any(not path or path.startswith("/") or ".." in path.split("/") for path in settings.paths):
        raise InputError("`paths` must be folders inside the repository, such as `services/api`.")
    # git takes `./api` literally, and finds nothing there.
    paths = ["/".join(part for part in re.split(r"[/\\]", path) if part not in ("", ".")) for path in settings.paths]
    return settings._replace(paths=tuple(paths) if all(paths) else ())


def _suppressible_code(name: str) -> str:
    name = _one_of("quiet", name, tuple(CODES))
    if CODES[name][0] == "error" and name not in SOMETIMES_WARNINGS:
        raise InputError(
            f"`quiet`: {code(name)} is an error. Only warnings can be turned off. Add the tag to `ignore`."
        )
    return name


def _check_pattern(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groups
    except (re.error, OverflowError) as error:
        raise InputError(f"`version_pattern` is not a regular expression: {error}.") from None
    if not groups:
        raise InputError("`version_pattern` needs a group around the version, as in `VERSION = (.+)`.")


def _checked(key: str, value: object) -> object:
    if key not in VERSION_KEYS:
        raise InputError(f"unknown key {code(key)}. {did_you_mean(key, VERSION_KEYS)}")
    default = VersionSettings._field_defaults[key]
    kind = str if default is None else type(default)
    if kind is tuple:
        items = [value] if isinstance(value, str) else value
        if isinstance(items, list | tuple) and all(isinstance(item, str) for item in items):
            return tuple(item.strip() for item in items)
    elif type(value) is kind:
        return value.strip() if isinstance(value, str) else value
    raise InputError(f"{code(key)} must be {_KINDS[kind]}, not {code(repr(value))}.")


def _one_of(key: str, value: str, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if choice.lower() == value.lower():
            return choice
    raise InputError(f"{code(key)} cannot be {code(value)}. {did_you_mean(value, choices)}")
