"""Bringing a database up to the current schema."""

from pathlib import Path

from sqlalchemy import Connection, Text, column, func, inspect, select, table

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.store.database import disable_lock_timeout
from bot.store.tables import REVISION, metadata

_MIGRATION_LOCK = 0x5CA1_7E12
_IDENTIFYING_TABLES = {"version_warnings", "deleted_tags", "outbox"}
_FALLBACK_VERSION_TABLE = "alembic_version_scalver"
# The `application_name` of our PostgreSQL sessions. The release with format 0001 used "scalver".
SESSION_NAME = f"scalver {REVISION}"


def _version_table(connection: Connection) -> str:
    """Return Alembic's default table name, or our own if another application in this database uses the default."""
    tables = set(inspect(connection).get_table_names())
    taken = "alembic_version" in tables and not tables >= _IDENTIFYING_TABLES
    return _FALLBACK_VERSION_TABLE if taken or _FALLBACK_VERSION_TABLE in tables else "alembic_version"


def revision(connection: Connection) -> str | None:
    """Return the schema revision, or None if the database has none of our data.

    Raise InputError if the schema is from a later release, or if another application uses our table names.
    """
    name = _version_table(connection)
    if not inspect(connection).has_table(name):
        if clashing := sorted(metadata.tables.keys() & inspect(connection).get_table_names()):
            raise InputError(
                f"Another application has the tables {', '.join(map(code, clashing))} in this database. "
                "Give the bot a database of its own."
            )
        return None
    stored: str | None = connection.scalar(select(column("version_num")).select_from(table(name)))
    if stored and stored > REVISION:
        raise InputError(
            f"The database has schema {code(stored)}, from a newer scalver-bot. Upgrade this installation."
        )
    return stored


def migrate(connection: Connection, to: str = REVISION) -> bool:
    """Upgrade the schema, and return whether anything changed. Replicas that start together migrate one at a time."""
    if connection.dialect.name == "postgresql":
        disable_lock_timeout(connection)
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    if revision(connection) == to:
        return False
    if connection.dialect.name == "postgresql":
        _require_no_other_release(connection)
    from alembic import command  # It is slow to import, and most starts do not need it.
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": _version_table(connection)})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    command.upgrade(config, to)
    return True


def _require_no_other_release(connection: Connection) -> None:
    """Raise InputError if another release is connected.

    A replica checks the revision only when it starts, so a running one would misread the migrated data.
    """
    name, database = column("application_name", Text), column("datname", Text)
    others = select(func.count()).select_from(table("pg_stat_activity"))
    others = others.where(database == func.current_database(), name.regexp_match("^scalver( [0-9]+)?$"))
    if connection.scalar(others.where(name != SESSION_NAME)):
        raise InputError("An older scalver-bot is still using this database. Stop all its replicas, then upgrade.")
