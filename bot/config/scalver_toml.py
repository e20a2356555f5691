"""Loading scalver.toml, with errors that name the key and the fix."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import (
    ValidationError,
)

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.basics.toml import parse_toml
from bot.config.config import Config


def load_config(path: Path) -> Config:
    """Read and validate the file. Raise InputError with a line for each problem."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Run `scalver init` to write one, or give its path with `--config`.")
    return make_config(parse_toml(path.read_bytes(), str(path)), path)


def make_config(document: dict[str, Any], path: Path) -> Config:
    """Validate a parsed file. `path` names it in errors, and relative paths start from its folder."""
    try:
        return Config.model_validate(document, context=path.parent)
    except ValidationError as error:
        lines = dict.fromkeys(f"{path}: {_explain(each, document)}" for each in error.errors())
        raise InputError("\n".join(lines)) from None


def _explain(error: Mapping[str, Any], document: dict[str, Any]) -> str:
    """Turn one of pydantic's errors into a sentence that names the table and the key."""
    location, table_name = list(error["loc"]), ""
    if location[:1] == ["project"] and len(location) > 1:
        index, location = location[1], location[2:]
        table_name = _table_at_fault(document, index, location, error["msg"]) + ": "
    if error["type"] == "missing":
        return f"{table_name}{code(location[0])} is missing. Add it; `scalver init` writes an example."
    message = error["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    if not message.endswith((".", "?")):
        message += "."
    return f"{table_name}{code(location[0])}: {message}" if location else table_name + message


def _table_at_fault(document: dict[str, Any], index: int, location: list[Any], message: str) -> str:
    """Name the project that has the error, or [defaults] if the project takes the key from there."""
    table = document["project"][index]
    if not isinstance(table, dict):
        return f"project {index + 1}"
    project = f"project {code(table['name']) if table.get('name') else index + 1}"
    # A check of the whole table has no location. Its message names the key first, in backticks.
    key = location[0] if location else message.partition("`")[2].partition("`")[0]
    if key in table or key not in document.get("defaults", ()):
        return project
    return "[defaults]" if location else f"{project}, with [defaults]"
