"""For schemes that can be written in several formats, of which a project keeps to one."""

from bot.basics.text import code
from bot.schemes.base.findings import Finding, finding
from bot.schemes.base.history import History


def format_error(used: str, history: History) -> Finding | None:
    """Return an error if the format `used` is not the project's format."""
    if not history.format or used == history.format:
        return None
    return finding(
        "malformed",
        f"This project's format is {code(history.format)}, not {code(used)}. To change it, set `format`.",
    )
