"""POST /webhooks: verify, store the hint, and only then answer 202."""

import asyncio
import time
from typing import NamedTuple

from aiohttp import web

from bot.config import Project
from bot.intake import Intake
from bot.logs import log
from bot.runtime import Bot
from bot.settings import Settings
from bot.store.repositories import Delivery
from handlers.bodies import read_body
from handlers.webhooks import recognise
from handlers.webhooks.event import Event, Unreadable, Webhook

MAX_BODY_BYTES = 25 * 1024 * 1024
# Hashing or decoding more than this would hold up the event loop.
_THREAD_ABOVE_BYTES = 256 * 1024
# The sync finds every change anyway. The refs are kept only to name who pushed them.
_REFS_KEPT = 100
_UNSIGNED = (401, "The signature is missing or wrong.")


class Accepted(NamedTuple):
    event: Event
    projects: list[Project]


def admit(webhook: Webhook, settings: Settings) -> Accepted | tuple[int, str]:
    """The event and the projects whose own secret signed it, or a status and its reason."""
    secrets = settings.webhook_secrets
    if len(secrets) <= 1 and not any(map(webhook.signed_with, secrets)):
        return _UNSIGNED
    # With several secrets, only the body says which one applies.
    try:
        event, complaint = webhook.event(), None
    except Unreadable as error:
        event, complaint = Event(""), str(error)
    projects = settings.config.by_webhook_name.get(event.repository.lower(), [])
    opened = [
        project
        for project in projects
        if (secret := settings.webhook_secret(project)) and (len(secrets) == 1 or webhook.signed_with(secret))
    ]
    if not (opened if projects else len(secrets) == 1 or any(map(webhook.signed_with, secrets))):
        return _UNSIGNED
    if complaint:
        return 400, complaint
    if not event.changes:
        return 200, "Ignored: this event changes no branch or tag."
    if not projects:
        log.warning("a webhook names an unknown repository", repository=event.repository)
        return 200, "Ignored: no project has this `repository`."
    return Accepted(event, opened)


class WebhookEndpoint:
    def __init__(self, bot: Bot) -> None:
        self._bot, self._intake = bot, Intake(bot)
        self._counters = {status: bot.metrics.deliveries.labels(status) for status in (200, 202, 400, 401, 413, 503)}

    async def handle(self, request: web.Request) -> web.Response:
        status, reason = await self._receive(request)
        self._counters[status].inc()
        return web.Response(status=status, text=f"{reason}\n")

    async def _receive(self, request: web.Request) -> tuple[int, str]:
        body = await read_body(request, MAX_BODY_BYTES)
        if body is None:
            return 413, "The body is over 25 MB."
        webhook = recognise(request.headers, body)
        if webhook is None:
            return 401, "No header names a forge's event, so there is no signature to check."
        settings = self._bot.settings
        large = len(body) > _THREAD_ABOVE_BYTES
        verdict = await asyncio.to_thread(admit, webhook, settings) if large else admit(webhook, settings)
        if not isinstance(verdict, Accepted):
            return verdict
        event, now = verdict.event, time.time()
        deliveries = [
            Delivery(key, webhook.delivery, ref, target, event.actor, now)
            for key in {project.repository_key for project in verdict.projects}
            for ref, target in event.changes[:_REFS_KEPT]
        ]
        if await self._intake.store(deliveries, (webhook.forge, event.web_url)):
            return 202, "Stored."
        return 503, "The database is unavailable, so this was not stored."
