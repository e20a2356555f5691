"""Whether the project's package managers will accept a version and sort it correctly."""

from collections.abc import Iterator

from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding
from bot.versioning.ecosystems.registry import ECOSYSTEMS


def unpublishable(name: str, context: VersionContext) -> Iterator[Finding]:
    """Yield a warning for each of the project's package managers that would refuse or misread the tag's version."""
    version = context.history.parse(name, context.commit.sha)
    if isinstance(version, Finding):
        return
    for ecosystem_name in context.history.settings.ecosystems:
        ecosystem = ECOSYSTEMS[ecosystem_name]()
        if objection := ecosystem.find_objection(name, version, context):
            yield finding("unpublishable", objection.message, objection.fix, name)
