"""Deciding whom a new message notifies: only the people that its headline mentions.

Slack also notifies for a mention in a block, such as "Requested by @someone". So before a message is posted, those
mentions are replaced with names. Edits and private answers notify nobody, and keep their mentions.
"""

import asyncio
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from bot.basics.call_failures import CallFailed
from bot.model.actor import AUTOMATIC_ACTORS, Actor
from bot.model.approval_policy import is_group
from bot.runtime import Bot
from bot.slack.blocks import Message, fit, literal, name

NAME_LOOKUP_SECONDS = 2
_FIELD_LIMIT = 2000  # This is the smallest of Slack's limits for mrkdwn text.
_MENTION = re.compile(r"<(?:@|!subteam\^)(\w+)>")


async def without_needless_mentions(bot: Bot, message: Message, known: Sequence[Actor] = ()) -> Message:
    """Return the message with a name in place of each mention that is not in its headline."""
    needless = set(_mentioned_ids(message["blocks"])) - set(_MENTION.findall(message["text"]))
    if not needless:
        return message
    names = await display_names(bot, needless, known)
    return {"text": message["text"], "blocks": _replace_mentions(message["blocks"], names)}


async def display_names(bot: Bot, ids: Collection[str], known: Sequence[Actor] = ()) -> dict[str, str]:
    """Return an escaped name for each user or group. If Slack cannot give a name quickly, the id is shown."""
    names = {actor.id: literal(actor.name) for actor in (*known, *AUTOMATIC_ACTORS.values()) if actor.name}

    async def look_up(user_id: str) -> None:
        with suppress(CallFailed):
            names[user_id] = literal((await bot.cached_users.person(user_id)).name)

    # A slow lookup is left running, because other callers may be waiting for the same cached answer.
    if lookups := [bot.spawn(look_up(each)) for each in ids if each not in names and not is_group(each)]:
        await asyncio.wait(lookups, timeout=NAME_LOOKUP_SECONDS)
    return {each: names.get(each) or f"{'user group' if is_group(each) else 'user'} {name(each)}" for each in ids}


def _mentioned_ids(value: Any) -> Iterator[str]:
    if isinstance(value, dict) and value.get("type") == "mrkdwn":
        yield from _MENTION.findall(value["text"])
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _mentioned_ids(inner)


def _replace_mentions(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, list):
        return [_replace_mentions(each, names) for each in value]
    if not isinstance(value, dict):
        return value
    if value.get("type") == "mrkdwn":
        text = _MENTION.sub(lambda found: names.get(found[1], found[0]), value["text"])
        return {**value, "text": fit(text, max(len(value["text"]), _FIELD_LIMIT))}
    return {key: _replace_mentions(inner, names) for key, inner in value.items()}
