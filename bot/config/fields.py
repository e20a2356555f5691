"""The value types and checks that the tables of scalver.toml share."""

import hashlib
import os
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationInfo,
)

from bot.basics.text import code, did_you_mean
from bot.model.approval_policy import WORKSPACE


def matching(pattern: str, advice: str) -> AfterValidator:
    # The value is left out of the message, in case it is a secret pasted in the wrong place.
    """Return a validator that fails with `advice` unless the whole value matches the pattern."""

    def validate(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(advice)
        return value

    return AfterValidator(validate)


def resolve_path(value: str, info: ValidationInfo) -> str:
    """Return the real path. A relative one starts from the folder of scalver.toml."""
    try:
        return str((info.context or Path()).joinpath(Path(value).expanduser()).resolve())
    except (RuntimeError, OSError) as error:
        raise ValueError(f"this path cannot be resolved: {error}") from None


def absolute_path(value: str, info: ValidationInfo) -> str:
    """Like `resolve_path`, but keep symbolic links. Kubernetes updates a Secret by changing a link."""
    try:
        return os.path.abspath((info.context or Path()).joinpath(Path(value).expanduser()))
    except RuntimeError as error:
        raise ValueError(f"this path cannot be resolved: {error}") from None


LocalPath = Annotated[str, AfterValidator(resolve_path)]
Variable = Annotated[
    str, matching("[A-Z_][A-Z0-9_]{0,63}", "give the variable's name, such as API_TOKEN, not its value")
]
Branch = Annotated[str, matching(r"[^-\s~^:\\][^\s~^:\\]*", "give a branch name such as main")]
OneLine = Annotated[str, matching(r"[^<>\x00-\x1f]{1,100}", "give up to 100 characters, without < or >")]
Approver = Annotated[
    str,
    matching(
        rf"[UWS][A-Z0-9_]{{1,30}}|{WORKSPACE}",
        'give a member id (U…, under "Copy member ID" in a profile), a user group id (S…) or "workspace"',
    ),
]


def sha256_hex(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Table(BaseModel):
    """An immutable TOML table. Types are not converted, and errors never show a value, which may be a secret."""

    model_config = ConfigDict(frozen=True, strict=True, str_strip_whitespace=True, hide_input_in_errors=True)


def refuse_unknown_keys(table: dict[str, Any], known: tuple[str, ...], elsewhere: tuple[str, ...], move: str) -> None:
    """Raise ValueError for a key that is not `known`. `move` is the advice for one that belongs `elsewhere`."""
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {code(key)}. {move if key in elsewhere else did_you_mean(key, known)}")
