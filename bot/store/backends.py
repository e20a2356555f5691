"""Choosing a database backend. Only the one in use is imported, because each loads large libraries."""

from pathlib import Path

from bot.config.network import Network
from bot.store.database import Database


def connect(location: str | Path, network: Network | None = None) -> Database:
    """Return SQLite for a path, or PostgreSQL for a URL. No connection is opened yet."""
    if isinstance(location, Path):
        from bot.store.sqlite import SQLite

        return SQLite(location)
    from bot.store.postgres import PostgreSQL

    return PostgreSQL(location, network or Network())
