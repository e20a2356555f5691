"""Prometheus metrics. Counters belong to one replica; gauges are read from the database at each scrape."""

import time

from prometheus_client import CollectorRegistry, Gauge, generate_latest

from bot.basics.errors import StoreUnavailable
from bot.runtime import Bot
from bot.store import outbox, repositories, requests


async def render_metrics(bot: Bot) -> bytes:
    """Return the metrics in Prometheus' text format. If the database is down, those that need it are left out."""
    config, db = bot.config, bot.db
    gauges = CollectorRegistry()

    def gauge(name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(name, meaning, labels, registry=gauges)

    gauge("scalver_settings_in_force", "0 while another replica has newer settings").set(bot.is_current)
    if bot.socket_connected is not None:
        gauge("scalver_socket_mode_connected", "Whether commands can arrive").set(bot.socket_connected)
    up = gauge("scalver_database_up", "Whether the database answered this scrape")
    try:
        stored, states = await db.read(repositories.everything), await db.read(requests.count_by_state)
        depth, stuck = await db.read(outbox.depth), await db.read(outbox.stuck)
    except StoreUnavailable:
        return generate_latest(bot.metrics.registry) + generate_latest(gauges)
    up.set(1)
    gauge("scalver_outbox_depth", "Messages waiting to be sent").set(depth)
    gauge("scalver_outbox_undeliverable", "Messages that need a person's help").set(
        sum(each.messages for each in stuck)
    )
    by_state = gauge("scalver_requests", "Release requests, by state", "state")
    for state, number in states.items():
        by_state.labels(state).set(number)
    age = gauge("scalver_sync_age_seconds", "Time since the last good sync", "project")
    failures = gauge("scalver_sync_failures", "Syncs that have failed in a row", "project")
    for project in config.projects:
        if repository := stored.get(project.repository_key):
            age.labels(project.name).set(time.time() - repository.synced_at if repository.synced_at else float("inf"))
            failures.labels(project.name).set(repository.failures)
    return generate_latest(bot.metrics.registry) + generate_latest(gauges)
