"""When the webhooks for a repository's tags arrived."""

from sqlalchemy import Connection, select

from bot.store.repositories import RefUpdate
from bot.store.tables import deliveries

# This bounds the work after a long outage. A tag whose webhook comes later is treated as if it had none.
_ROWS_READ = 2000


def first_arrivals(connection: Connection, repository_key: str, since: float) -> dict[RefUpdate, float]:
    """Return when a webhook first reported each tag and its target, among the webhooks that came after `since`."""
    query = (
        select(deliveries.c.received_at, deliveries.c.pushes)
        .where(deliveries.c.repository == repository_key, deliveries.c.received_at > since)
        .order_by(deliveries.c.received_at)
        .limit(_ROWS_READ)
    )
    arrivals: dict[RefUpdate, float] = {}
    for received_at, pushes in connection.execute(query):
        for _, ref, target, _ in pushes:
            if target and ref.startswith("refs/tags/"):
                arrivals.setdefault(RefUpdate(ref, target), received_at)
    return arrivals
