"""Copying everything between a database and a SQLite file: backup, restore, and the move to PostgreSQL."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import JSON, URL, Connection, MetaData, NullPool, Table, create_engine, func, insert, select
from sqlalchemy.exc import DatabaseError

from bot.basics.errors import InputError
from bot.store import schema
from bot.store.tables import REVISION, metadata, replicas

_TABLES = [table for table in metadata.sorted_tables if table is not replicas]


def back_up(connection: Connection, path: Path, adjust_copy: Callable[[Connection], None]) -> int:
    """Write one consistent snapshot, while the bot runs. Returns the number of rows.

    `adjust_copy` can change the copy before it is committed, if that is in the current format.
    """
    if path.exists():
        raise InputError(f"{path} exists. Name a new file.")
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        partial.touch(0o600)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
    try:
        if (revision := schema.revision(connection)) is None:
            raise InputError("The database is empty, so there is nothing to back up.")
        with _file(partial) as target:
            schema.migrate(target, revision)  # keep the source's revision, so that the backup allows a rollback
            rows = _copy(connection, target, _TABLES if revision == REVISION else _earlier_tables(target))
            if revision == REVISION:
                adjust_copy(target)
            target.commit()
        partial.rename(path)
        return rows
    finally:
        partial.unlink(missing_ok=True)
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("ROLLBACK")


def restore(connection: Connection, path: Path) -> int:
    """Fill an empty database from a backup or from a bot's SQLite file, which is left as it is."""
    if not path.is_file():
        raise InputError(f"{path} does not exist.")
    schema.migrate(connection)
    if any(connection.scalar(select(func.count()).select_from(table)) for table in _TABLES):
        raise InputError("The configured database is not empty. Restore into a new one, so that nothing is lost.")
    with _file(path) as source:
        source.exec_driver_sql("BEGIN")  # never committed: an older file is migrated only for this reading
        if schema.revision(source) is None:
            raise InputError(f"{path} is not a scalver database or backup.")
        schema.migrate(source)
        rows = _copy(source, connection, _TABLES)
    if connection.dialect.name == "postgresql":
        for table in metadata.sorted_tables:
            if "id" in table.c:
                connection.execute(
                    select(func.setval(func.pg_get_serial_sequence(table.name, "id"), func.max(table.c.id)))
                )
    return rows


@contextmanager
def _file(path: Path) -> Iterator[Connection]:
    try:
        with create_engine(URL.create("sqlite", database=str(path)), poolclass=NullPool).connect() as connection:
            yield connection
    except DatabaseError as error:
        raise InputError(f"Cannot copy with {path}: {error.orig}.") from None


def _earlier_tables(connection: Connection) -> list[Table]:
    earlier = MetaData()
    earlier.reflect(connection)
    for column in (column for table in earlier.sorted_tables for column in table.c):
        if isinstance(column.type, JSON):
            column.type = JSON(none_as_null=True)
    return [table for table in earlier.sorted_tables if table.name not in ("alembic_version", replicas.name)]


def _copy(source: Connection, target: Connection, tables: list[Table]) -> int:
    rows = 0
    for table in tables:
        for part in source.execute(select(table)).mappings().partitions(5000):
            target.execute(insert(table), [dict(row) for row in part])
            rows += len(part)
    return rows
