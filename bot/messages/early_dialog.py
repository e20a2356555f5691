"""The dialog that asks for a reason while the rejection itself is still under way."""

from bot.model.approval import MAX_WORDS_LENGTH
from bot.slack.blocks import Block, plain, section


def early_reason_dialog(request_key: str) -> Block:
    """Return a dialog with the same input as `cards.reason_dialog`. It needs nothing from the database."""
    field = {"type": "plain_text_input", "action_id": "why", "multiline": True, "max_length": MAX_WORDS_LENGTH}
    return {
        "type": "modal",
        "callback_id": "reason",
        "private_metadata": request_key,
        "title": plain("Say why", 24),
        "submit": plain("Send", 24),
        "close": plain("Skip", 24),
        "blocks": [
            section("Your click is still being processed. The card will show the result. You can add a reason now."),
            {"type": "input", "block_id": "why", "optional": True, "label": plain("Reason", 24), "element": field},
        ],
    }
