"""The keys at the top of scalver.toml, which apply to the whole bot."""

from typing import Annotated, Any

from pydantic import (
    Field,
)

from bot.config.fields import LocalPath, OneLine, Table, matching


class TopLevel(Table):
    """The top-level keys, except the [[project]] tables, which `Config` adds."""

    listen: Annotated[str, matching(r"\S+:[0-9]{1,5}", 'give a host and port, such as "127.0.0.1:8080"')] = (
        "127.0.0.1:8080"
    )
    data_dir: LocalPath = Field("data", validate_default=True)
    database: str | None = Field(None, repr=False)
    poll_seconds: Annotated[float, Field(gt=0, le=10**7)] = 300
    git_timeout_seconds: Annotated[float, Field(gt=0, le=3600)] = 60
    connections_per_host: Annotated[int, Field(ge=1, le=256)] = 128
    commands_per_minute: Annotated[int, Field(ge=1)] = 60
    tagger_name: OneLine = "scalver-bot"
    tagger_email: OneLine = "scalver-bot@localhost"
    defaults: dict[str, Any] = Field(default={})


CONFIG_KEYS = (*TopLevel.model_fields, "project")
