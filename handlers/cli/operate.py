"""Commands for whoever runs the bot: doctor and db."""

import sys
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from bot.basics.errors import InputError
from bot.basics.text import count
from handlers.cli import output
from handlers.cli.progress import progress
from handlers.cli.serve import config_option

if TYPE_CHECKING:
    from bot.store.database import Database

T = TypeVar("T")


@click.command("doctor", short_help="Check the setup and explain how to fix problems.")
@config_option
def doctor_command(path: Path) -> None:
    """Check the secrets, database, Slack token, scopes, channels, approvers, git access and signing keys.

    It posts one test message in each channel, and a private one to each approver there. It pushes nothing.

    \b
    Example:
      scalver doctor --config /etc/scalver/scalver.toml
    """
    import asyncio
    import logging
    import tempfile

    from bot.basics.logs import configure_logs, redact
    from bot.config.environment import load_settings
    from bot.doctor import examine
    from bot.runtime import Bot

    async def tally(scratch: str) -> tuple[int, int]:
        bot, failed, warned = Bot(load_settings(path), Path(scratch)), 0, 0
        try:
            progress.show("Checking the setup")
            async for subject, finding, fix, is_warning in examine(bot):
                output.say(redact(f"{subject}: {finding}"), label="warning" if is_warning else "error" if fix else "ok")
                for line in (fix or "").splitlines():
                    output.say(f"  Fix: {line}")
                failed += bool(fix) and not is_warning
                warned += is_warning
                if sys.stdout.isatty():  # A pipe's reader may print these lines later, over the progress.
                    progress.show()
        finally:
            await bot.close()
        return failed, warned

    configure_logs(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="scalver-") as scratch:
        failed, warned = asyncio.run(tally(scratch))
    verdict = f"No problems found, but see {count(warned, 'warning')} above." if warned else "All checks passed."
    output.say(f"{count(failed, 'problem')} found." if failed else verdict)
    sys.exit(1 if failed else 0)


@click.group("db", short_help="Back up, restore, or move to PostgreSQL.")
def db_command() -> None:
    """Back up the database to a SQLite file, restore it from one, or discard undeliverable messages.

    \b
    Examples:
      scalver db backup scalver-2026-03-15.db
      scalver db restore data/scalver.db      moves to PostgreSQL, if `database` names an empty one
    """


@db_command.command("backup")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@config_option
def backup_command(file: Path, path: Path) -> None:
    """Write a consistent snapshot to FILE. The bot can keep running."""
    from bot.releases.backups import back_up

    progress.show("Writing the backup")
    output.say(f"Wrote {count(with_database(path, lambda db: db.read(back_up, file)), 'row')} to {file}.")


@db_command.command("restore")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@config_option
def restore_command(file: Path, path: Path) -> None:
    """Restore FILE into the configured database, which must be empty. FILE is a backup or a bot's scalver.db."""
    from bot.basics.locks import try_lock
    from bot.releases.backups import restore

    async def fill(db: "Database") -> int:
        await db.join()
        return await db.write(restore, file)

    lock_file = Path(f"{file.resolve()}.lock")
    if lock_file.exists():
        if (lock := try_lock(lock_file)) is None:
            raise InputError(f"A bot is still running on {file}. Stop it first, so that no data is lost.")
        click.get_current_context().with_resource(lock)
    progress.show("Restoring the backup")
    output.say(f"Restored {count(with_database(path, fill, must_exist=False), 'row')} from {file}.")


@db_command.command("discard")
@click.argument("lane")
@config_option
def discard_command(lane: str, path: Path) -> None:
    """Delete the undeliverable messages for LANE, a channel or queue that `scalver doctor` names."""
    from bot.store import outbox, schema

    async def discard(db: "Database") -> int:
        return await db.write(outbox.discard, lane) if await db.read(schema.revision) else 0

    dropped = with_database(path, discard)
    output.say(f"Discarded {count(dropped, 'undeliverable message')}.")


def with_database(path: Path, use: Callable[["Database"], Awaitable[T]], must_exist: bool = True) -> T:
    import asyncio

    from bot.basics.logs import register_secrets
    from bot.config.environment import load_settings
    from bot.store.backends import connect

    settings = load_settings(path)
    register_secrets(settings.secret_values())
    if must_exist and isinstance(settings.database, Path) and not settings.database.exists():
        raise InputError(f"{settings.database} does not exist. `scalver serve` has not run with this configuration.")

    async def run() -> T:
        db = connect(settings.database, settings.network)
        try:
            return await use(db)
        finally:
            await db.close()

    return asyncio.run(run())
