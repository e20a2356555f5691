"""Bringing the stored rows into line with a configuration, at a start or a reload."""

import time
from functools import partial

from sqlalchemy import Connection, select, update

from bot.config.scalver_toml import Config, Project
from bot.model.approval import State, restate
from bot.store import outbox, repositories, requests, schedules, tables
from bot.store.database import signal, wait_for_locks
from bot.store.projects import fingerprints


def prepare(connection: Connection, config: Config) -> None:
    """Give every repository its row. Handlers need that before they see the configuration."""
    wait_for_locks(connection)
    repositories.add(connection, config.by_repository_key)
    stored = fingerprints(connection)
    for project in config.projects:
        fingerprint, former = stored.get(project.name, ""), project.key_without_suffix
        if former != project.repository_key and fingerprint.startswith(f'["{former}"'):
            _rekey(connection, project, fingerprint)


def take_effect(connection: Connection, config: Config) -> None:
    """Have every repository synced, since webhooks may have been missed, and every message tried again."""
    wait_for_locks(connection)
    repositories.make_due(connection, time.time())
    schedules.enrol(connection, config)
    outbox.reroute(connection, {project.name: project.channel for project in config.projects})
    for request in requests.in_states(connection):
        if (project := config.project(request.project)) is None:
            continue
        if request.state == State.PENDING:
            requests.change(connection, request.key, partial(restate, rule=project.approval_policy), project)
        has_moved = request.channel != project.channel and request.deadline > time.time()
        if has_moved or request.state == State.PENDING:  # a pending card names the approvers
            requests.redraw(connection, request, project.channel)
    requests.poll_ci_now(connection)  # webhooks may have been missed, and `require_checks` may have changed
    signal(connection, requests.DEADLINES)


def _rekey(connection: Connection, project: Project, fingerprint: str) -> None:
    """Format 0001's key took `api` and `api.git` for one repository. A migration cannot mend that: it has no URL."""
    old, new, rows = project.key_without_suffix, project.repository_key, tables.repositories
    own = update(tables.projects).where(tables.projects.c.name == project.name)
    connection.execute(own.values(fingerprint=fingerprint.replace(old, new, 1)))
    asked = (tables.requests.c.project == project.name) & (tables.requests.c.repository == old)
    connection.execute(update(tables.requests).where(asked).values(repository=new))
    connection.execute(update(tables.deliveries).where(tables.deliveries.c.repository == old).values(repository=new))
    kept = (rows.c[name] for name in ("synced_at", "failures", "error", "forge", "web_url"))
    for row in connection.execute(select(*kept).where(rows.c.key == old)).mappings().all():
        connection.execute(update(rows).where(rows.c.key == new).values(**row))
