"""The interface that SQLite and PostgreSQL share, and helpers for queries that run on both."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager, contextmanager
from typing import Concatenate, Generic, NamedTuple, ParamSpec, TypeVar

from sqlalchemy import Connection, Table, func, select
from sqlalchemy.dialects import sqlite

P = ParamSpec("P")
T = TypeVar("T")
# The name for code outside the store, which groups queries but writes no SQL.
Transaction = Connection
Query = Callable[[Connection], T]


class Written(NamedTuple, Generic[T]):
    """What a write transaction returned, and the topics that it signalled."""

    result: T
    topics: set[str]  # The topics to signal after the commit.


class Signals:
    """Wakes the tasks that watch a topic. A signal only shortens a wait, because the state is in the database."""

    def __init__(self) -> None:
        self._watchers: dict[str, set[asyncio.Event]] = {}

    @contextmanager
    def watch(self, topic: str) -> Iterator[asyncio.Event]:
        """Yield an event that is set whenever the topic fires. The watcher must clear it."""
        event = asyncio.Event()
        self._watchers.setdefault(topic, set()).add(event)
        try:
            yield event
        finally:
            self._watchers[topic].discard(event)

    def fire(self, topic: str) -> None:
        for event in self._watchers.get(topic, ()):
            event.set()

    def fire_all(self) -> None:
        for topic in self._watchers:
            self.fire(topic)


class Database(ABC):
    """Runs query functions. Every method raises StoreUnavailable if the database is down or the disk is full."""

    has_replicas = False

    def __init__(self) -> None:
        self.signals = Signals()

    async def read(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call `query` with a connection and these arguments. The query must not write."""
        return await self._read(lambda connection: query(connection, *args, **kwargs))

    async def write(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call `query` in a transaction, and return its result once the commit is on disk."""

        def run(connection: Connection) -> Written[T]:
            topics: set[str] = set()
            connection.info["topics"] = topics
            return Written(query(connection, *args, **kwargs), topics)

        result, topics = await self._write(run)
        for topic in topics:
            self.signals.fire(topic)
        return result

    @abstractmethod
    async def _read(self, query: Query[T]) -> T: ...

    @abstractmethod
    async def _write(self, query: Query[Written[T]]) -> Written[T]: ...

    @abstractmethod
    async def join(self) -> None:
        """Register this process as a server. SQLite allows only one, and raises InputError for a second."""

    @abstractmethod
    def claim(self, name: str) -> AbstractAsyncContextManager[bool]:
        """Try to lock `name` against other replicas, without waiting. The context's value is whether that worked."""

    @abstractmethod
    async def close(self) -> None: ...


def signal(connection: Connection, topic: str) -> None:
    """Wake the topic's watchers, on every replica, once this transaction commits."""
    connection.info.setdefault("topics", set()).add(topic)


def take_turns(connection: Connection, name: str) -> None:
    """Wait until no other transaction holds this name, and hold it until this one ends. SQLite has only one writer."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(name))))


def disable_lock_timeout(connection: Connection) -> None:
    """Turn off the lock timeout for this transaction, so that it outlasts a hung replica that holds a row."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")


def upsert(connection: Connection, table: Table) -> sqlite.Insert:
    """Return an INSERT that supports ON CONFLICT. Both dialects have the same methods for it."""
    if connection.dialect.name == "sqlite":
        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)  # type: ignore[return-value]
