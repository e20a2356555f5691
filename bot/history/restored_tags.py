"""Recognising the tags that requests made after the backup from which they were restored. Blocks on git."""

from typing import NamedTuple

from bot.git.mirror import Mirror
from bot.model.actor import Actor
from bot.model.request import PUSH_GRACE_SECONDS, Request
from bot.model.tag_text import people_in
from bot.schemes.base.history import History


class Claim(NamedTuple):
    request_key: str
    tag_id: str
    approvals: list[Actor]


def claims(restored: list[Request], history: History, mirror: Mirror) -> list[Claim]:
    """Return the tags that restored requests have made. They are matched by name, commit, time and requester."""
    found = {}
    for request in restored:  # oldest first, so that of two equal requests the later one gets the tag
        tag = history.tags.get(request.tag)
        if tag is None or tag.commit != request.commit or tag.object == tag.commit:
            continue
        text = mirror.run("cat-file", "tag", tag.object).decode(errors="replace")
        in_time = int(request.created_at) <= tag.created <= request.expires_at + PUSH_GRACE_SECONDS
        if in_time and [each.id for each in people_in(text, "Requested-by")] == [request.requester.id]:
            found[tag.name] = Claim(request.key, tag.object, people_in(text, "Approved-by"))
    return list(found.values())
