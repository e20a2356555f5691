"""Who may do what. During a rolling update, the replica with the newest settings decides that for all replicas.

Every Slack command, click, dialog and Home tab starts with `with_permissions_in_force`. The handlers take only the
`BotInForce` that it returns, so none of them can check a permission against outdated settings.
"""

from collections.abc import Mapping
from typing import Any

from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.text import code
from bot.config.config import Config
from bot.config.project import Project
from bot.history.stored_answers import BEING_UPDATED
from bot.model.approval_policy import ApprovalPolicy
from bot.runtime import Bot
from bot.store import replicas
from bot.store.replicas import Permissions


class BotInForce(Bot):
    """A view of the running bot, for one Slack interaction. Its projects have the approvers and channels in force."""

    def __init__(self, bot: Bot, permissions: Mapping[str, Permissions] | None) -> None:
        """`permissions` is None if this replica's own settings are in force."""
        self._bot, self._permissions = bot, permissions
        self._config = None if permissions is None else _merge_config(bot.config, permissions)

    def __getattr__(self, name: str) -> Any:
        """The database, the Slack client and all other parts belong to the running bot."""
        return getattr(self._bot, name)

    @property
    def config(self) -> Config:
        return self._config or self._bot.config

    def approval_policy(self, project_name: str) -> ApprovalPolicy:
        """Return the rule for a project. This also works for a project that only the newer replica has."""
        if self._permissions is None:
            if project := self.project(project_name):
                return project.approval_policy
        elif project_name in self._permissions:
            return self._permissions[project_name].rule
        raise InputError(f"The project {code(project_name)} is no longer configured.")

    def require_projects(self) -> None:
        """Raise InputError if the newer settings have removed every project that this replica knows."""
        if not self.config.projects:
            raise InputError(BEING_UPDATED)


async def with_permissions_in_force(bot: Bot) -> BotInForce:
    """Ask the database each time, because `bot.is_current` can be a few seconds late."""
    if not bot.db.has_replicas:
        return BotInForce(bot, None)
    try:
        return BotInForce(bot, await bot.db.read(replicas.newer_permissions, bot.config.digest))
    except StoreUnavailable:
        if not bot.is_current:
            raise
        return BotInForce(bot, None)  # Nothing can be changed without the database, but `help` still works.


def _merge_config(config: Config, permissions: Mapping[str, Permissions]) -> Config:
    """Return this replica's settings with the given permissions, and without the projects that have been removed."""
    projects = [_merge_project(each, permissions[each.name]) for each in config.projects if each.name in permissions]
    # A plain copy would keep the cached indexes of the old projects.
    values = {name: getattr(config, name) for name in Config.model_fields}
    return Config.model_construct(**{**values, "projects": projects})


def _merge_project(project: Project, permissions: Permissions) -> Project:
    rule = permissions.rule
    return project.model_copy(
        update={
            "approvers": rule.approvers,
            "approvals": rule.needed,
            "allow_self_approval": rule.allow_self,
            "channel": permissions.channel or project.channel,
        }
    )
