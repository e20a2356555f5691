"""The `BREAKING CHANGE:` footers of a commit message."""

import re

from bot.basics.caching import lazy_pattern
from bot.basics.text import one_line

MAX_NOTE_LENGTH = 1000
_FOOTER = lazy_pattern(r"^(?: {4})?BREAKING[ -]CHANGES?:(?!\S)", re.MULTILINE)
# A footer's text ends at the next trailer, the next commit of a squash, or a separator.
_END = lazy_pattern(
    r"^(?: {4})?(?:(?i:[a-z]+(?:-[a-z]+)*-(?:by|on|id|as|link)|refs?|closes|fixes|resolves): "
    r"|(?i:refs?|close[sd]?|fix(?:e[sd])?|resolve[sd]?) \S*#\d+[ .]*$"
    r"|(?:feat|fix|docs|style|refactor|perf|test|build|ci|chore|revert)(?:\([^()\n]*\))?!?: "
    r"|\(cherry picked from |See merge request |commit [0-9a-f]{40}|-{3,}$|<!--|END_[A-Z_]+$|#+ )"
    r"|(?<![:\s])\n\n(?=\* )",
    re.MULTILINE,
)


def breaking_note(body: str) -> str | None:
    """Return the text of the body's `BREAKING CHANGE:` footers, or None if it has none.

    The text is one line, so that no part of it can be read as a trailer of a tag.
    """
    if "BREAKING" not in body or not (parts := _FOOTER.split(body)[1:]):
        return None
    # The leading character keeps `_END` from matching on the footer's own line.
    texts = (_END.split(f":{part}", maxsplit=1)[0][1:] for part in parts)
    distinct = dict.fromkeys(" ".join(text.split()) for text in texts)
    return one_line(" ".join(distinct), MAX_NOTE_LENGTH)
