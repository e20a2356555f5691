"""PostgreSQL, for any number of replicas: advisory locks share the work, and NOTIFY wakes the others."""

import asyncio
import hashlib
import re
import ssl
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

import asyncpg
from sqlalchemy import Connection, func, select
from sqlalchemy import exc as sql
from sqlalchemy.ext.asyncio import create_async_engine

from bot.basics.errors import StoreUnavailable
from bot.basics.logs import redact
from bot.basics.text import one_line
from bot.config.network import Network
from bot.store.database import Database, Query, T, Written
from bot.store.postgres_url import connection_arguments
from bot.store.schema import SESSION_NAME

CHANNEL = "scalver"
STATEMENT_TIMEOUT_SECONDS = 120
HEARTBEAT_SECONDS = 1
# The server ends the sessions of a replica that is frozen or cut off, which frees its locks.
IDLE_TIMEOUT = "30s"
# A hung replica may hold a row until then. Waiting that long would use up the pool.
LOCK_TIMEOUT = "3s"
# A restart frees every lock. Their holders get this long to record what they have already done.
RECONNECT_GRACE_SECONDS = 2


def lock_id(name: str) -> int:
    """Return the signed 64-bit key of the advisory lock for this name."""
    return int.from_bytes(hashlib.sha256(f"scalver:{name}".encode()).digest()[:8], signed=True)


@contextmanager
def _as_store_unavailable() -> Iterator[None]:
    """Turn driver and network errors into StoreUnavailable, with secrets removed from the text."""
    try:
        yield
    except sql.IntegrityError:
        raise
    except (
        sql.DBAPIError,
        sql.TimeoutError,
        OSError,
        asyncpg.PostgresError,
        asyncpg.InterfaceError,
        asyncpg.InternalClientError,
    ) as error:
        cause = getattr(error, "orig", error)
        raise StoreUnavailable(f"Cannot use PostgreSQL: {redact(one_line(str(cause))) or 'no answer'}.") from None


class PostgreSQL(Database):
    has_replicas = True

    def __init__(self, url: str, network: Network) -> None:
        super().__init__()
        self._arguments = connection_arguments(url, network)
        self._engine = create_async_engine(
            "postgresql+asyncpg://",
            async_creator=self._open,
            pool_size=7,
            max_overflow=0,
            pool_timeout=10,
            hide_parameters=True,
        )
        self._reads = self._engine.execution_options(isolation_level="AUTOCOMMIT")
        # One session holds all the locks, so a slow git call ties up no connection. Another listens: the server
        # cannot end a session while it is stuck writing notifications to a frozen process.
        self._session: Any = None
        self._listener: Any = None
        self._session_mutex = asyncio.Lock()
        self._claims_allowed_at = 0.0
        self._heartbeat: asyncio.Task[None] | None = None

    async def _open(self, **settings: str) -> Any:
        try:
            connection = await asyncpg.connect(
                **self._arguments,
                command_timeout=STATEMENT_TIMEOUT_SECONDS,
                server_settings={"application_name": SESSION_NAME},
            )
        except ssl.SSLCertVerificationError as error:
            raise StoreUnavailable(
                f"PostgreSQL's TLS certificate is not trusted: {error.verify_message}. "
                "Set `sslrootcert` to the CA's certificate file, and use the host name that is on the certificate."
            ) from None
        except ssl.SSLError as error:
            raise StoreUnavailable(f"TLS with PostgreSQL failed: {error.reason or error}.") from None
        except ValueError as error:  # Its text may quote part of the password.
            about_tls = isinstance(error, asyncpg.ClientConfigurationError) and re.match("`?ssl|root cert", str(error))
            advice = f"{one_line(str(error))}." if about_tls else "Percent-encode its password."
            raise StoreUnavailable(f"The PostgreSQL URL cannot be used. {advice}") from None
        # Set afterwards, since PgBouncer refuses them as options of the connection.
        settings = {"idle_in_transaction_session_timeout": IDLE_TIMEOUT, "lock_timeout": LOCK_TIMEOUT, **settings}
        try:
            await connection.execute("".join(f"SET {name} = '{value}';" for name, value in settings.items()))
        except BaseException:
            connection.terminate()
            raise
        return connection

    async def _read(self, query: Query[T]) -> T:
        with _as_store_unavailable():
            async with self._reads.connect() as connection:
                return await connection.run_sync(query)

    async def _write(self, query: Query[Written[T]]) -> Written[T]:
        def run_and_notify(connection: Connection) -> Written[T]:
            result, topics = query(connection)
            if topics:
                connection.execute(select(func.pg_notify(CHANNEL, " ".join(topics))))
            return Written(result, topics)

        with _as_store_unavailable():
            async with self._engine.begin() as connection:
                return await connection.run_sync(run_and_notify)

    async def join(self) -> None:
        await self._run_on_session("SELECT 1")
        await self._listen()
        self._heartbeat = asyncio.create_task(self._send_heartbeats())

    async def _send_heartbeats(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            with suppress(StoreUnavailable):
                await self._run_on_session("SELECT 1")
                await self._listen()

    async def _listen(self) -> None:
        try:
            with _as_store_unavailable():
                if self._listener is None:
                    self._listener = await self._open()
                    await self._listener.add_listener(CHANNEL, self._on_notification)
                await self._listener.fetchval("SELECT 1", timeout=10)
        except BaseException:
            self._end_listener()
            raise

    def _end_listener(self) -> None:
        if self._listener is not None:
            self._listener.terminate()
            self._listener = None

    async def _run_on_session(self, statement: str, *args: object) -> Any:
        """Run a statement on the session that holds the advisory locks, and reconnect first if needed."""
        async with self._session_mutex:
            try:
                with _as_store_unavailable():
                    if self._session is None:
                        self._session = await self._open(idle_session_timeout=IDLE_TIMEOUT)
                        if self._heartbeat:  # This is a reconnection, so the pool is probably broken too.
                            self._claims_allowed_at = time.monotonic() + RECONNECT_GRACE_SECONDS
                            await self._engine.dispose()
                    return await self._session.fetchval(statement, *args, timeout=10)
            except BaseException:
                # It is now unknown which locks the session holds. Closing it releases all of them.
                self._end_session()
                raise

    def _on_notification(self, _connection: object, _process: int, _channel: str, topics: str) -> None:
        for topic in topics.split():
            self.signals.fire(topic)

    def _end_session(self) -> None:
        if self._session is not None:
            self._session.terminate()
            self._session = None

    @asynccontextmanager
    async def claim(self, name: str) -> AsyncIterator[bool]:
        is_locked = await self._run_on_session("SELECT pg_try_advisory_lock($1)", lock_id(name))
        session = self._session
        try:
            yield is_locked and time.monotonic() >= self._claims_allowed_at
        finally:
            if is_locked and session is self._session:
                with suppress(StoreUnavailable):
                    await self._run_on_session("SELECT pg_advisory_unlock($1)", lock_id(name))

    async def close(self) -> None:
        if self._heartbeat:
            self._heartbeat.cancel()
            await asyncio.wait([self._heartbeat])
        self._end_session()
        self._end_listener()
        await self._engine.dispose()
