"""The server process: starting the bot's parts, reloading its settings, and shutting down."""

import asyncio
import resource
import signal
import socket
import sys
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from aiohttp import web

from bot import __version__
from bot.basics.call_failures import Blocked, CallFailed
from bot.basics.errors import InputError, StoreUnavailable
from bot.basics.logs import log
from bot.config.environment import Settings, load_settings
from bot.config.schedule_warnings import schedule_warnings
from bot.jobs.calendar import calendar
from bot.jobs.ci_watcher import ci_watcher
from bot.jobs.delivery import OutboxSender
from bot.jobs.housekeeping import housekeeper
from bot.jobs.replica_status import ReplicaStatus
from bot.jobs.repository_worker import RepositoryWorker
from bot.runtime import Bot
from bot.store import config_changes, schema
from handlers.api.routes import api_routes
from handlers.http.health import health_routes
from handlers.http.listener import bind, listening
from handlers.slack.app import make_app
from handlers.slack.endpoint import SlackEndpoint
from handlers.slack.socket_mode import socket_mode
from handlers.webhooks.endpoint import WebhookEndpoint

# These and the listener's DRAIN_SECONDS add up to less than the 30 seconds that Kubernetes allows by default.
DRAIN_SECONDS = {"replies": 3, "work": 14, "messages": 3}
OPEN_FILES = 8192
# With Python's default of 5 ms, a thread that checks a long history delays the answers to commands.
_THREAD_SWITCH_SECONDS = 0.001
_FIXED_AT_START = ("SLACK_BOT_TOKEN", "SLACK_APP_TOKEN", "SLACK_API_URL")


class Server(NamedTuple):
    """A running bot."""

    bot: Bot
    replica_status: ReplicaStatus

    async def reload(self, new: Settings) -> None:
        """Switch to new settings. Raise InputError if one of the changes needs a restart."""
        old = self.bot.settings
        changed = [name for name in _FIXED_AT_START if old.get(name) != new.get(name)]
        changed += [key for key in ("listen", "data_dir") if getattr(old.config, key) != getattr(new.config, key)]
        if old.database != new.database:
            changed.append("database")
        if old.network != new.network:
            changed.append("the proxies or certificates")
        if changed:
            raise InputError(f"A change to {', '.join(changed)} needs a restart.")
        await self.bot.db.write(config_changes.prepare, new.config)
        self.bot.reconfigure(new)
        _log_schedule_warnings(new)
        with suppress(StoreUnavailable):  # The next periodic report stores the new settings too.
            await self.replica_status.report()


def run_loop(main: Coroutine[Any, Any, None]) -> None:
    """Run a coroutine on uvloop if that is installed, and on asyncio's loop otherwise."""
    try:
        from uvloop import run
    except ImportError:
        asyncio.run(main)
    else:
        run(main)


@asynccontextmanager
async def running(
    settings: Settings,
    listener: socket.socket | None = None,
    more_routes: Iterable[web.AbstractRouteDef] = (),
) -> AsyncIterator[Server]:
    """Run the whole bot until the block ends.

    It then stops accepting requests, and finishes its replies, its work and its messages, in that order.
    """
    async with AsyncExitStack() as stack:
        bot = Bot(settings.require_secrets())
        stack.push_async_callback(bot.close)
        if warning := settings.unused_database_url:
            log.warning(warning)
        _log_schedule_warnings(settings)
        await bot.db.join()
        listener = stack.enter_context(listener or bind(*settings.config.address))
        if await bot.db.write(schema.migrate):
            log.info("database migrated")
        await _check_slack_token(bot)
        await bot.db.write(config_changes.prepare, settings.config)
        replica_status = ReplicaStatus(bot)
        stack.push_async_callback(replica_status.stop)
        await replica_status.start()
        _start_jobs(bot, stack)

        slack_app = make_app(bot)
        if app_token := settings.get("SLACK_APP_TOKEN"):
            await stack.enter_async_context(socket_mode(bot, slack_app, app_token))
        routes = [
            web.post("/webhooks", WebhookEndpoint(bot).handle),
            web.post("/slack/events", SlackEndpoint(bot, slack_app).handle),
            *api_routes(bot),
            *health_routes(bot),
            *more_routes,
        ]
        await stack.enter_async_context(listening(routes, listener))
        host, port = listener.getsockname()[:2]
        log.info("listening", address=f"{host}:{port}", projects=len(settings.config.projects), version=__version__)
        yield Server(bot, replica_status)


def _log_schedule_warnings(settings: Settings) -> None:
    for project, problem, fix in schedule_warnings(settings.config):
        log.warning("schedule may run more often than intended", project=project, problem=problem, fix=fix)


def _start_jobs(bot: Bot, stack: AsyncExitStack) -> None:
    """Start the background jobs. The stack drains them in the reverse order of the callbacks."""
    sender, worker = OutboxSender(bot).dispatcher, RepositoryWorker(bot).dispatcher
    stack.push_async_callback(sender.drain, DRAIN_SECONDS["messages"], last_round=True)
    periodic_jobs = (housekeeper(bot), calendar(bot), ci_watcher(bot))
    stack.push_async_callback(lambda: asyncio.gather(*(each.drain(1) for each in periodic_jobs)))
    stack.push_async_callback(worker.drain, DRAIN_SECONDS["work"])
    stack.push_async_callback(_finish_replies, bot)
    for dispatcher in (sender, worker, *periodic_jobs):
        dispatcher.start()


async def _check_slack_token(bot: Bot) -> None:
    """Raise InputError if Slack refuses the token. An outage is only logged, as webhooks can be stored meanwhile."""
    try:
        async with asyncio.timeout(5):
            await bot.slack.workspace()
    except Blocked as error:
        raise InputError(
            f"Slack refused SLACK_BOT_TOKEN ({error}). Copy it again from the app's OAuth & Permissions page."
        ) from None
    except (CallFailed, TimeoutError) as error:
        log.warning("Slack cannot be reached yet", error=str(error))


async def _finish_replies(bot: Bot) -> None:
    if bot.tasks:
        await asyncio.wait(bot.tasks, timeout=DRAIN_SECONDS["replies"])


async def _reload(server: Server, path: Path) -> None:
    try:
        await server.reload((await asyncio.to_thread(load_settings, path)).require_secrets())
    except Exception as error:  # No error may end the task that handles SIGHUP.
        is_expected = isinstance(error, InputError | StoreUnavailable | OSError)
        log.error("configuration not reloaded; the old one stays", error=str(error), exc_info=not is_expected)
    else:
        log.info("configuration reloaded", projects=len(server.bot.config.projects))


def on_signals(*numbers: signal.Signals, do: Callable[[], object]) -> None:
    for number in numbers:
        asyncio.get_running_loop().add_signal_handler(number, do)


def _raise_open_file_limit() -> None:
    """Allow more open files. The usual 1,024 are too few for all the git processes and connections."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if 0 < soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


async def serve(path: Path) -> None:
    """Run the bot until SIGTERM or SIGINT. SIGHUP reloads the configuration."""
    _raise_open_file_limit()
    stop, hangups = asyncio.Event(), asyncio.Queue[None]()
    on_signals(signal.SIGHUP, do=lambda: hangups.put_nowait(None))
    on_signals(signal.SIGTERM, signal.SIGINT, do=stop.set)
    async with running(load_settings(path)) as server:
        sys.setswitchinterval(_THREAD_SWITCH_SECONDS)

        async def reload_on_hangup() -> None:
            while True:
                await hangups.get()
                await _reload(server, path)

        reloader = asyncio.create_task(reload_on_hangup())
        await stop.wait()
        reloader.cancel()
        log.info("draining")
    log.info("stopped")
