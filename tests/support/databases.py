"""Database work that is done once for all the tests of a process, and not again for each one."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import asyncpg
from sqlalchemy.util import LRUCache

from bot.store import schema
from bot.store.backends import connect


class CompiledStatements(LRUCache):
    """A `compiled_cache` for many engines. Each key starts with an engine's own dialect, and this uses its class."""

    def get(self, key, default=None):
        return super().get((type(key[0]), *key[1:]), default)

    def __setitem__(self, key, statement):
        super().__setitem__((type(key[0]), *key[1:]), statement)


def _run(coroutine):
    """Run on another thread, because this one may already have an event loop."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def migrated(location):
    """Run the real migrations on a SQLite path or a PostgreSQL URL, and return it."""

    async def migrate():
        db = connect(location)
        try:
            await db.write(schema.migrate)
        finally:
            await db.close()

    _run(migrate())
    return location


class PostgresTemplate:
    """A migrated database, of which each test gets a copy."""

    def __init__(self, server):
        self._url = migrated(server.new_database())
        self._name = urlsplit(self._url).path.removeprefix("/")
        self._copies = 0

    def _url_of(self, name):
        return urlsplit(self._url)._replace(path=f"/{name}").geturl()

    def copy(self):
        self._copies += 1
        name = f"{self._name}_copy_{self._copies}"

        async def create():
            connection = await asyncpg.connect(self._url_of("postgres"))
            try:
                await connection.execute(f"CREATE DATABASE {name} TEMPLATE {self._name}")
            finally:
                await connection.close()

        _run(create())
        return self._url_of(name)
