"""Whether a tag was pushed during a freeze.

git does not record when a tag was pushed. The push came after the last fetch that did not see the tag, and after
the tag or its commit was made. It came before the tag's webhook, and before the fetch that found it.
"""

from enum import Enum, auto

from bot.model.freeze import Freeze
from bot.schemes.base.values import Tag

# A freeze starts a fetch, to find the tags that came before it. The command waits this long for that fetch before it
# confirms the freeze. A webhook that arrives within this time may be for a push from just before the freeze.
CONFIRMATION_SECONDS = 1.0
# If that fetch fails or takes longer than this, it no longer shows what was there when the freeze began.
FIRST_FETCH_SECONDS = 10
# A tag or commit that is dated further in the future than this has a wrong date.
_CLOCK_SKEW_SECONDS = 60


class PushTiming(Enum):
    OUTSIDE_FREEZE = auto()
    DURING_FREEZE = auto()
    UNKNOWN = auto()


def push_timing(
    freeze: Freeze, tag: Tag, *, last_sync: float, sync_failed: bool, webhook_at: float | None, now: float
) -> PushTiming:
    """Return whether the tag was pushed during the freeze, or that this cannot be known.

    `last_sync` is when the last successful sync began, and `sync_failed` is whether one has failed since.
    """
    is_annotated = tag.object != tag.commit
    earliest = max(last_sync, tag.created if tag.created <= now + _CLOCK_SKEW_SECONDS else 0)
    latest = webhook_at or now
    if latest < freeze.starts_at or earliest >= freeze.ends_at:
        return PushTiming.OUTSIDE_FREEZE
    if latest >= freeze.ends_at:  # It may have come after the end. An annotated tag's own date decides.
        made_in_freeze = is_annotated and earliest >= freeze.starts_at
        return PushTiming.DURING_FREEZE if made_in_freeze else PushTiming.OUTSIDE_FREEZE
    if earliest >= freeze.starts_at or (webhook_at and webhook_at >= freeze.starts_at + CONFIRMATION_SECONDS):
        return PushTiming.DURING_FREEZE
    found_promptly = not sync_failed and now < freeze.starts_at + FIRST_FETCH_SECONDS
    if found_promptly or webhook_at or is_annotated:
        return PushTiming.OUTSIDE_FREEZE
    return PushTiming.UNKNOWN
