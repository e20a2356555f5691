"""The checks of `scalver doctor`. Each failure comes with its fix."""

import stat
from collections.abc import AsyncIterator

from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.text import code, count
from bot.config.schedule_warnings import schedule_warnings
from bot.doctor.repository import examine_project
from bot.doctor.result import Result
from bot.doctor.slack import SLACK_FIXES, examine_slack
from bot.runtime import Bot
from bot.store import outbox, schema
from bot.store.tables import REVISION


async def examine(bot: Bot) -> AsyncIterator[Result]:
    """Check the secrets, the database, Slack and each project, and yield each result as soon as it is known."""
    try:
        bot.settings.require_secrets()
        yield Result("secrets", "all are set")
    except InputError as error:
        yield Result("secrets", "something is missing or unusable", str(error))
    for path in bot.settings.env_files:
        if path.stat().st_mode & stat.S_IROTH:
            yield Result(str(path), "every user of this machine can read it", f"Run {code(f'chmod 600 {path}')}.")
    if warning := bot.settings.unused_database_url:
        yield Result("database", warning, "To use that database, set SCALVER_DATABASE_URL.", is_warning=True)
    for each in schedule_warnings(bot.config):
        yield Result(f"{each.project}: schedule", each.problem, each.fix, is_warning=True)
    for part in (
        _check_database(bot),
        examine_slack(bot),
        *(examine_project(bot, project) for project in bot.config.projects),
    ):
        async for result in part:
            yield result


async def _check_database(bot: Bot) -> AsyncIterator[Result]:
    try:
        revision = await bot.db.write(schema.revision)
        stuck = await bot.db.read(outbox.stuck) if revision == REVISION else []
    except StoreUnavailable as error:
        yield Result(
            "database",
            str(error),
            "Check that `database` is correct, that its server is running, and that `data_dir` is writable.",
        )
        return
    except InputError as error:
        yield Result("database", "it cannot be used", str(error))
        return
    states = {REVISION: "up to date", None: "reachable; `scalver serve` will set it up"}
    earlier = "from an earlier release; `scalver serve` will upgrade it, so take a backup first"
    yield Result("database", states.get(revision, earlier))
    for lane, messages, cause in stuck:
        if cause.startswith(outbox.SET_ASIDE):
            advice = "Later messages are still being sent. To try these again, restart the bot or send it SIGHUP."
        else:
            remedy = SLACK_FIXES.get(cause, "Fix the cause.")
            advice = f"{remedy} Blocked messages are tried again within five minutes."
        fix = f"{advice} If they can never be sent, run `scalver db discard {lane}`."
        yield Result(f"outbox for {lane}", f"{count(messages, 'message')} undeliverable: {cause}", fix)
