"""Building Block Kit messages within Slack's limits. Text from outside is escaped, so it cannot act as markup."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any, TypedDict

from bot.basics.text import code, shorten
from bot.model.actor import AUTOMATIC_ACTORS

Block = dict[str, Any]
TEXT_LIMIT = 2900  # Slack allows 3,000, and "…and N more" must fit
HEADLINE_LIMIT = 1000  # It has room for a long title and twenty mentions.
_MARKERS = re.compile(r"(?<![^\W_])[*_~]|```|^[^`]*`[^`]*$")
_URL = re.compile(r'\bhttps?://[^\s<>|"`\u2018\u2019\u201c\u201d]+')
# A user name or a non-ASCII letter could disguise the host. A URL with an ellipsis was cut short.
_LINKABLE_URL = re.compile(r"https?://[A-Za-z0-9.-]+(?::[0-9]+)?(?:[/?#][^…]*)?")
_BRACKETS = {")": "(", "]": "[", "}": "{"}
_LINK = re.compile(r"<[^>]*>")
_UNFINISHED_MARKUP = re.compile(r"<[^>]*$|&[a-z]*$")


class Message(TypedDict):
    text: str
    blocks: list[Block]


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def name(text: str, url: str | None = None) -> str:
    """Format a tag, branch or commit as code, with a link if `url` is given."""
    return link(escape(code(text)), url)


def link(label: str, url: str | None) -> str:
    """Return a link, or only the label if the URL is missing or unusable. `label` must already be escaped."""
    return f"<{escape(url).replace('|', '%7C')}|{label}>" if url and re.fullmatch(r"https?://\S{1,490}", url) else label


def literal(text: str) -> str:
    """Escape one line of a user's text. Text with formatting characters is shown as code, since Slack has no escape."""
    shown = prose(text)
    return f"`{shown.replace('`', 'ˋ')}`" if _MARKERS.search(_LINK.sub(" ", shown)) else shown


def prose(text: str) -> str:
    """Escape text and make its URLs clickable. A link gets no label, so it always shows where it leads."""
    parts, end = [], 0
    for found in _URL.finditer(text):
        url = _without_closing_punctuation(found[0])
        if _LINKABLE_URL.fullmatch(url) and url.isprintable():
            parts += [escape(text[end : found.start()]), f"<{escape(url)}>"]
            end = found.start() + len(url)
    return "".join([*parts, escape(text[end:])])


def _without_closing_punctuation(url: str) -> str:
    """Remove what belongs to the sentence around a URL. A bracket that opens inside the URL may also close there."""
    while url[-1] in ".,:;!?'*" or (url[-1] in _BRACKETS and url.count(url[-1]) > url.count(_BRACKETS[url[-1]])):
        url = url[:-1]
    return url


def mention(who: str) -> str:
    if who in AUTOMATIC_ACTORS:
        return AUTOMATIC_ACTORS[who].name
    if who == "here":
        return "<!here>"
    return f"<!subteam^{who}>" if who.startswith("S") else f"<@{who}>"


def moment(time: float, style: str = "{date_short_pretty} at {time}") -> str:
    """Format a Unix time so that Slack shows it in each reader's time zone."""
    return f"<!date^{int(time)}^{style}|{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M} UTC>"


def fit(text: str, limit: int = TEXT_LIMIT) -> str:
    """Shorten escaped text to the limit, without leaving half a link or entity."""
    return text if len(text) <= limit else _UNFINISHED_MARKUP.sub("", text[: limit - 1]) + "…"


def markup(text: str, limit: int = TEXT_LIMIT + 100) -> Block:
    """Return a `mrkdwn` text object. `text` must already be escaped."""
    # Without `verbatim`, Slack would turn a bare @everyone into a mention even in escaped text.
    return {"type": "mrkdwn", "text": fit(text, limit), "verbatim": True}


def plain(text: str, limit: int) -> Block:
    """Return a `plain_text` object, which needs no escaping."""
    return {"type": "plain_text", "text": shorten(text, limit)}


def section(*lines: str | None) -> Block:
    """Return a section with these escaped lines. Empty ones are left out."""
    # Without `expand`, Slack may fold a warning or a next step behind "Show more".
    return {"type": "section", "text": markup("\n".join(filter(None, lines))), "expand": True}


def facts(pairs: dict[str, str]) -> Block:
    """Return a section that shows each label in bold above its value. Both must already be escaped."""
    return {
        "type": "section",
        "fields": [markup(f"*{label}*\n{value}", 1000) for label, value in pairs.items()],
    }


def context(*parts: str | None) -> Block:
    """Return a line of small text with these escaped parts. Empty ones are left out."""
    return {"type": "context", "elements": [markup(" · ".join(filter(None, parts)))]}


def listing(lines: Sequence[str], total: int | None = None) -> Block:
    """Return a section with as many of the escaped lines as fit, and a count of the rest."""
    shown: list[str] = []
    length = 0
    for line in lines:
        length += len(line) + 1
        if length > TEXT_LIMIT and shown:
            break
        shown.append(fit(line))
    if more := (len(lines) if total is None else total) - len(shown):
        shown.append(f"…and {more:,} more")
    return section(*shown)


def listings(lines: Sequence[str], total: int, sections: int = 3) -> list[Block]:
    """Like `listing`, but over several sections. More than three could exceed Slack's limit for a message."""
    fitting = sum(length <= TEXT_LIMIT for length in accumulate(len(line) + 1 for line in lines))
    if sections == 1 or fitting in (0, len(lines)):
        return [listing(lines, total)]
    return [section(*lines[:fitting]), *listings(lines[fitting:], total - fitting, sections - 1)]


def button(label: str, action: str, value: str, style: str | None = None) -> Block:
    element = {
        "type": "button",
        "text": plain(label, 75),
        "action_id": action,
        "value": value,
    }
    return {**element, "style": style} if style else element


def confirmed(element: Block, title: str, text: str, yes: str) -> Block:
    """Return the button with a confirmation dialog. `yes` is the label of the dialog's confirm button."""
    dialog = {
        "title": plain(title, 100),
        "text": plain(text, 300),
        "confirm": plain(yes, 30),
        "deny": plain("Back", 30),
    }
    return {**element, "confirm": {**dialog, "style": "danger"}}


def actions(*buttons: Block) -> Block:
    """Return a row of buttons. Action ids must be unique in a block, so repeats get a suffix, as in `request:1`."""
    names = [each["action_id"] for each in buttons]
    numbered = [
        {**each, "action_id": f"{names[index]}:{index}"} if names[index] in names[:index] else each
        for index, each in enumerate(buttons)
    ]
    return {"type": "actions", "elements": numbered}


def message(headline: str, *blocks: Block | None) -> Message:
    """Return a message. Notifications and screen readers use the escaped `headline`, and only its mentions notify."""
    return {"text": fit(headline, HEADLINE_LIMIT), "blocks": [block for block in blocks if block]}


def sentence(text: str) -> Message:
    """Return a message that consists of one escaped paragraph."""
    return message(text, section(text))
