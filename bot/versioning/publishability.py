"""Whether the project's package managers will take a version as it is meant."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding


def unpublishable(name: str, case: VersionContext) -> Iterator[Finding]:
    """Each name in `rules.ECOSYSTEMS` is a module of `ecosystems/`, with MANIFESTS and `objection`."""
    version = case.history.parse(name, case.commit.sha)
    for each in case.history.settings.ecosystems if not isinstance(version, Finding) else ():
        if objection := ecosystem(each).objection(name, version, case):
            yield finding("unpublishable", objection.message, objection.remedy, name)


def ecosystem(name: str) -> Any:
    return import_module(f"bot.versioning.ecosystems.{name}")
