"""The limits that Slack puts on messages, so that the stand-in refuses what Slack would."""

import json
from collections.abc import Iterator
from typing import Any

# Slack documents no total; failures have been reported from about 11,000 characters of text.
TOTAL_TEXT = 11_000


def violation(text: str, blocks: Any, *, most_blocks: int = 50, most_text: int = 40_000) -> str | None:
    """Return Slack's error code for a message, or None if it is acceptable."""
    blocks = json.loads(blocks) if isinstance(blocks, str) else blocks or []
    if not text and not blocks:
        return "no_text"
    if len(text) > most_text:
        return "msg_too_long"
    try:
        sizes = [size for block in blocks for size in _sizes(block)]
    except (KeyError, TypeError):
        return "invalid_blocks"
    if len(blocks) > most_blocks or not all(1 <= len(value) <= limit for value, limit in sizes):
        return "invalid_blocks"
    is_message = most_blocks == 50
    return "msg_blocks_too_long" if is_message and sum(len(value) for value, _ in sizes) > TOTAL_TEXT else None


def dialog_violation(view: dict[str, Any]) -> str | None:
    """Return Slack's error code for a modal, or None if it is acceptable."""
    labelled_parts = {"title"} | (view.keys() & {"submit", "close"})
    if any(block.get("type") == "input" for block in view["blocks"]):
        labelled_parts.add("submit")
    labels_fit = all(1 <= len(view.get(part, {}).get("text", "")) <= 24 for part in labelled_parts)
    ids_fit = len(view.get("private_metadata", "")) <= 3000 and len(view.get("callback_id", "")) <= 255
    is_valid = labels_fit and ids_fit and not violation("", view["blocks"], most_blocks=100)
    return None if is_valid else "invalid_arguments"


def _sizes(block: dict[str, Any]) -> Iterator[tuple[Any, int]]:
    """Yield each text or list in a block, with the greatest length that Slack allows for it."""
    match block["type"]:
        case "section" if "fields" in block:
            yield block["fields"], 10
            yield from ((field["text"], 2000) for field in block["fields"])
        case "section":
            yield block["text"]["text"], 3000
        case "header":
            yield block["text"]["text"], 150
        case "context":
            yield block["elements"], 10
            yield from ((element["text"], 3000) for element in block["elements"])
        case "actions":
            buttons = block["elements"]
            if len({button["action_id"] for button in buttons}) < len(buttons):
                raise KeyError("action_id")
            yield buttons, 25
            for button in buttons:
                yield from ((button["text"]["text"], 75), (button["value"], 2000), (button["action_id"], 255))
                if confirm := button.get("confirm"):
                    limits = {"title": 100, "text": 300, "confirm": 30, "deny": 30}
                    yield from ((confirm[part]["text"], limit) for part, limit in limits.items())
        case "input":
            yield from ((block["label"]["text"], 2000), (block["element"]["action_id"], 255))
        case unknown:
            raise KeyError(unknown)
