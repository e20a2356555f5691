"""SQLite, for one process. One thread writes, and other threads read at the same time.

A whole transaction is handed to its thread at once. An async driver would switch threads for each statement.
"""

import asyncio
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, nullcontext
from pathlib import Path
from typing import IO

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError, IntegrityError, ProgrammingError

from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.locks import try_lock
from bot.store.database import Database, Query, T, Written


class SQLite(Database):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._engine = create_engine("sqlite://", creator=self._open, poolclass=NullPool, hide_parameters=True)
        self._writer = ThreadPoolExecutor(1, "sqlite-write")
        self._readers = ThreadPoolExecutor(2, "sqlite-read")
        self._connections: dict[int, Connection] = {}
        self._lock: IO[bytes] | None = None

    def _open(self) -> sqlite3.Connection:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(self._path, timeout=3, isolation_level=None, check_same_thread=False)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        return connection

    async def _read(self, query: Query[T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._readers, self._run, query, "BEGIN")

    async def _write(self, query: Query[Written[T]]) -> Written[T]:
        return await asyncio.get_running_loop().run_in_executor(self._writer, self._run, query, "BEGIN IMMEDIATE")

    def _run(self, query: Query[T], begin: str) -> T:
        """Run the query in a transaction on this thread's connection. After an outage, the next call reconnects."""
        thread = threading.get_ident()
        try:
            if thread not in self._connections:
                self._connections[thread] = self._engine.connect()
            with (connection := self._connections[thread]).begin():
                connection.exec_driver_sql(begin)
                return query(connection)
        except (IntegrityError, ProgrammingError):
            raise
        except (DBAPIError, OSError) as error:
            if broken := self._connections.pop(thread, None):
                broken.close()
            raise StoreUnavailable(f"Cannot use {self._path}: {getattr(error, 'orig', error)}.") from None

    async def join(self) -> None:
        path = self._path.resolve()
        self._lock = try_lock(path.with_name(f"{path.name}.lock"))
        if self._lock is None:
            raise InputError(
                f"Another scalver process is using {self._path}. Stop it first; "
                "to run several replicas, set `database` to PostgreSQL."
            )

    def claim(self, name: str) -> AbstractAsyncContextManager[bool]:
        return nullcontext(True)

    async def close(self) -> None:
        for pool in (self._readers, self._writer):
            await asyncio.to_thread(pool.shutdown)
        for connection in self._connections.values():
            connection.close()
        if self._lock:
            self._lock.close()
