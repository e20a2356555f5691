"""POST /webhooks: verify, store the hint, and only then answer 202."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar

from aiohttp import web

from bot.basics.logs import log
from bot.config.environment import Settings
from bot.history.webhook_intake import WebhookIntake
from bot.runtime import Bot
from bot.store.repositories import Push, Site
from handlers.http.bodies import SMALL_BYTES, Body
from handlers.http.fixed_answer import FixedAnswer
from handlers.webhooks import recognise
from handlers.webhooks.event import Event, Unreadable, Webhook

T = TypeVar("T")
MAX_BODY_BYTES = 25 * 1024 * 1024
_ORDINARY_BYTES = 1024 * 1024
# A body that names no known repository may be signed with any secret. Trying them all is worth only so much.
_SEARCH_BYTES = 32 * 1024 * 1024


class Answer(NamedTuple):
    status: int
    reason: str


class Accepted(NamedTuple):
    repository_keys: set[str]
    pushes: list[Push]
    sites: dict[str, Site]  # by repository key


_STORED = Answer(202, "Stored.")
_NOT_STORED = Answer(503, "The database is unavailable, so this was not stored.")
_TOO_LARGE = Answer(413, "The body is over 25 MB.")
_UNSIGNED = Answer(401, "The signature is missing or wrong.")
_UNTRIED = Answer(401, "The body names no project's `repository`, and is too large to try every secret on it.")
_NO_FORGE = Answer(401, "No header names a forge's event, so there is no signature to check.")


def own_secrets(webhook: Webhook, settings: Settings) -> Collection[str | None] | None:
    """The secrets of the repository that the body names. None if it names no known one."""
    if len(settings.webhook_secrets) <= 1:
        return settings.webhook_secrets
    return settings.secrets_by_repository.get(webhook.claimed_repository().lower())


def admit(webhook: Webhook, settings: Settings, secrets: Iterable[str | None]) -> Accepted | Answer:
    """The event and the repositories whose own secret signed it. Nothing is parsed before one of `secrets` fits."""
    for signer in secrets:
        if signer and webhook.signed_with(signer):
            break
    else:
        return _UNSIGNED
    try:
        event = webhook.event()
    except Unreadable as error:
        return Answer(400, str(error))
    doors = settings.secrets_by_repository.get(_repository_of(event, settings))
    if doors and signer not in doors:
        return _UNSIGNED
    if not event.changes:
        return Answer(200, "Ignored: this event changes no branch or tag.")
    if not doors:
        log.warning("a webhook names an unknown repository", repository=event.repository)
        return Answer(200, "Ignored: no project has this `repository`.")
    pushes = [Push(webhook.delivery, ref, target, event.actor) for ref, target in event.changes]
    senders = _senders(doors[signer], event.web_url, settings)
    return Accepted(doors[signer], pushes, dict.fromkeys(senders, Site(webhook.forge, event.web_url)))


def _repository_of(event: Event, settings: Settings) -> str:
    """A forge under a sub-path leaves that out of the repository's name, and has it in the repository's address."""
    name, path = event.repository.lower(), (event.web_url or "").lower().split("/", 3)[-1].rstrip("/")
    return settings.repositories_by_url_path.get(path, name) if path.endswith(f"/{name}") else name


def _senders(keys: set[str], web_url: str | None, settings: Settings) -> Collection[str]:
    """Namesakes on several hosts are all synced, and only the one at the event's address learns from it."""
    if len(keys) == 1:
        return keys
    hosts = {key: settings.config.by_repository_key[key][0].location.site for key in keys}
    if len(set(hosts.values())) == 1:
        return keys
    return [key for key, host in hosts.items() if (web_url or "").startswith(f"{host}/")]


class WebhookEndpoint:
    def __init__(self, bot: Bot) -> None:
        self._bot, self._intake = bot, WebhookIntake(bot)
        self._ordinary_turn, self._huge_turn, self._search_turn = asyncio.Lock(), asyncio.Lock(), asyncio.Lock()
        self._stored = FixedAnswer(_STORED.status, f"{_STORED.reason}\n")
        self._counters = {status: bot.metrics.deliveries.labels(status) for status in (200, 202, 400, 401, 413, 503)}

    async def handle(self, request: web.Request) -> web.StreamResponse:
        with Body(request, self._bot.config.data_dir) as body:
            verdict: Accepted | Answer = _TOO_LARGE
            if await body.receive(MAX_BODY_BYTES):
                verdict = await self._admit(request.headers, body, self._bot.settings)
                if isinstance(verdict, Accepted) or verdict.status != 401:
                    body.visit.verified()
        if isinstance(verdict, Accepted):
            verdict = _STORED if await self._intake.store(*verdict) else _NOT_STORED
        self._counters[verdict.status].inc()
        if verdict is _STORED and FixedAnswer.suits(request):
            return self._stored
        return web.Response(status=verdict.status, text=f"{verdict.reason}\n")

    async def _admit(self, headers: Mapping[str, str], body: Body, settings: Settings) -> Accepted | Answer:
        def by_own_secrets() -> Accepted | Answer | None:
            webhook = recognise(headers, body.read())
            if webhook is None:
                return _NO_FORGE
            secrets = own_secrets(webhook, settings)
            return None if secrets is None else admit(webhook, settings, secrets)

        def by_any_secret() -> Accepted | Answer:
            webhook = recognise(headers, body.read())
            if webhook is None:
                return _NO_FORGE
            secrets = settings.webhook_secrets[: _SEARCH_BYTES // (webhook.hashed_bytes or 1)]
            verdict = admit(webhook, settings, secrets)
            return _UNTRIED if verdict is _UNSIGNED and len(secrets) < len(settings.webhook_secrets) else verdict

        # Hashing or decoding more would hold up the loop. An ordinary size never queues behind the largest.
        turn = self._huge_turn if body.size > _ORDINARY_BYTES else self._ordinary_turn
        if verdict := by_own_secrets() if body.size <= SMALL_BYTES else await _in_turn(turn, by_own_secrets):
            return verdict
        # The doorman bounds the queue of searches, and a connection that closes leaves it.
        if turn is not self._huge_turn:
            return await _in_turn(self._search_turn, by_any_secret)
        async with self._search_turn:  # so a signed body waits behind one search at most
            return await _in_turn(turn, by_any_secret)


async def _in_turn(turn: asyncio.Lock, work: Callable[[], T]) -> T:
    """On a thread, one at a time. A thread cannot be cancelled, so the turn lasts until it has let go of the body."""
    await turn.acquire()
    running = asyncio.get_running_loop().run_in_executor(None, work)

    def release(done: asyncio.Future[T]) -> None:
        turn.release()
        done.exception()  # a dropped connection's file is closed under the thread, and nobody waits to hear it

    running.add_done_callback(release)
    return await asyncio.shield(running)
