"""Bringing a database up to the current schema."""

from pathlib import Path

from sqlalchemy import Connection, Text, column, func, inspect, select, table

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.store.database import wait_for_locks
from bot.store.tables import REVISION, metadata

_MIGRATION_LOCK = 0x5CA1_7E12
_OUR_MARKS = {"version_warnings", "deleted_tags", "outbox"}
_SPARE_VERSION_TABLE = "alembic_version_scalver"
# What PostgreSQL calls our sessions. Format 0001's release called its own "scalver".
SESSION_NAME = f"scalver {REVISION}"


def _version_table(connection: Connection) -> str:
    """Alembic's usual one, unless another application in the same database has taken it."""
    tables = set(inspect(connection).get_table_names())
    taken = "alembic_version" in tables and not tables >= _OUR_MARKS
    return _SPARE_VERSION_TABLE if taken or _SPARE_VERSION_TABLE in tables else "alembic_version"


def revision(connection: Connection) -> str | None:
    """None for a database that has none of our data."""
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
        raise InputError(f"The database has schema {code(stored)}, from a later scalver-bot. Upgrade this one.")
    return stored


def migrate(connection: Connection, to: str = REVISION) -> bool:
    """Returns whether there was anything to do. Replicas that start together take turns."""
    if connection.dialect.name == "postgresql":
        wait_for_locks(connection)
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    if revision(connection) == to:
        return False
    if connection.dialect.name == "postgresql":
        _require_no_other_release(connection)
    from alembic import command  # large, and most starts need none of it
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": _version_table(connection)})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    command.upgrade(config, to)
    return True


def _require_no_other_release(connection: Connection) -> None:
    """A replica looks at the revision only when it starts, so one that is running would misread what we store."""
    name, database = column("application_name", Text), column("datname", Text)
    others = select(func.count()).select_from(table("pg_stat_activity"))
    others = others.where(database == func.current_database(), name.regexp_match("^scalver( [0-9]+)?$"))
    if connection.scalar(others.where(name != SESSION_NAME)):
        raise InputError("An earlier scalver-bot is still using this database. Stop all its replicas, then upgrade.")
