"""A whole validated scalver.toml, with lookups for its projects."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

from pydantic import (
    Field,
    model_validator,
)

from bot.basics.text import code
from bot.config.fields import refuse_unknown_keys, sha256_hex
from bot.config.project import PROJECT_KEYS, RELEASE_KEYS, Project
from bot.config.top_level import CONFIG_KEYS, TopLevel
from bot.versioning.validation import merge_with_defaults


def _with_defaults(defaults: dict[str, Any], project: dict[str, Any]) -> dict[str, Any]:
    """Return the project's table merged over the defaults. A watch-only project inherits no release settings."""
    if project.get("watch_only", defaults.get("watch_only")) is True:
        defaults = {key: value for key, value in defaults.items() if key not in RELEASE_KEYS}
    return merge_with_defaults(defaults, project)


class Config(TopLevel):
    projects: list[Project] = Field(alias="project", min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _check_keys_and_apply_defaults(cls, table: Any) -> Any:
        refuse_unknown_keys(table, CONFIG_KEYS, PROJECT_KEYS, "Move it into a [[project]] table, or under [defaults].")
        if not isinstance(table.get("project"), list):
            raise ValueError("add a [[project]] table, in double brackets, for each project")
        if not isinstance(defaults := table.get("defaults", {}), dict):
            raise ValueError("write the defaults as one [defaults] table, in single brackets")
        try:
            refuse_unknown_keys(defaults, PROJECT_KEYS, CONFIG_KEYS, "Move it above [defaults].")
        except ValueError as error:
            raise ValueError(f"[defaults]: {error}") from None
        projects = [_with_defaults(defaults, each) if isinstance(each, dict) else each for each in table["project"]]
        return {**table, "project": projects}

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.address[1] > 65535:
            raise ValueError("`listen`: the port must be 65535 or lower")
        name, uses = Counter(project.name.lower() for project in self.projects).most_common(1)[0]
        if uses > 1:
            raise ValueError(f"`name`: {uses} projects are called {code(name)}. Give each project a different name")
        return self

    @property
    def address(self) -> tuple[str, int]:
        """The host and port of `listen`."""
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @cached_property
    def digest(self) -> str:
        """A hash of all projects' settings, by which replicas compare their configurations."""
        return sha256_hex(repr([project.values() for project in self.projects]))

    @cached_property
    def by_name(self) -> dict[str, Project]:
        """The projects by their names in lower case."""
        return {project.name.lower(): project for project in self.projects}

    def project(self, name: str) -> Project | None:
        """Return the project with exactly this name. Stored rows use the exact name, so letter case matters."""
        project = self.by_name.get(name.lower())
        return project if project and project.name == name else None

    @cached_property
    def by_repository_key(self) -> dict[str, list[Project]]:
        return self._grouped(lambda project: project.repository_key)

    @cached_property
    def repositories_on(self) -> Counter[str]:
        """The number of repositories on each host."""
        return Counter(group[0].location.site for group in self.by_repository_key.values())

    @cached_property
    def by_channel(self) -> dict[str, list[Project]]:
        return self._grouped(lambda project: project.channel)

    def _grouped(self, key: Callable[[Project], str]) -> dict[str, list[Project]]:
        groups: dict[str, list[Project]] = {}
        for project in self.projects:
            groups.setdefault(key(project), []).append(project)
        return groups
