"""Bringing the stored rows into line with a configuration, at a start or a reload."""

from sqlalchemy import Connection, select, update

from bot.config.config import Config
from bot.config.project import Project
from bot.store import repositories, tables
from bot.store.database import disable_lock_timeout
from bot.store.projects import fingerprints


def prepare(connection: Connection, config: Config) -> None:
    """Give every repository its row. Handlers need that before they see the configuration."""
    disable_lock_timeout(connection)
    repositories.add(connection, config.by_repository_key)
    stored = fingerprints(connection)
    for project in config.projects:
        fingerprint, former = stored.get(project.name, ""), project.key_without_suffix
        if former != project.repository_key and fingerprint.startswith(f'["{former}"'):
            _rekey(connection, project, fingerprint)


def _rekey(connection: Connection, project: Project, fingerprint: str) -> None:
    """Move rows to the new repository key. Format 0001 gave `api` and `api.git` one key. Migrations lack the URL."""
    old, new, rows = project.key_without_suffix, project.repository_key, tables.repositories
    own = update(tables.projects).where(tables.projects.c.name == project.name)
    connection.execute(own.values(fingerprint=fingerprint.replace(old, new, 1)))
    asked = (tables.requests.c.project == project.name) & (tables.requests.c.repository == old)
    connection.execute(update(tables.requests).where(asked).values(repository=new))
    connection.execute(update(tables.deliveries).where(tables.deliveries.c.repository == old).values(repository=new))
    kept = (rows.c[name] for name in ("synced_at", "failures", "error", "forge", "web_url"))
    for row in connection.execute(select(*kept).where(rows.c.key == old)).mappings().all():
        connection.execute(update(rows).where(rows.c.key == new).values(**row))
