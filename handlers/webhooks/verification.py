"""Checking a webhook's signature, and finding the repositories that it is about. There is no I/O here."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from bot.basics.logs import log
from bot.config.environment import Settings
from bot.store.repositories import Push, Site
from handlers.webhooks import recognise
from handlers.webhooks.event import Event, Unreadable, Webhook

# The most bytes that are hashed, over all secrets, for a body that names no known repository.
_SEARCH_BYTES = 32 * 1024 * 1024


class Answer(NamedTuple):
    """An HTTP status, and a sentence for the forge's delivery log."""

    status: int
    reason: str


class Accepted(NamedTuple):
    """What to store for a correctly signed webhook about a watched repository."""

    repository_keys: set[str]
    pushes: list[Push]
    sites: dict[str, Site]  # by repository key


Verdict = Accepted | Answer
_UNSIGNED = Answer(401, "The signature is missing or wrong.")
_UNTRIED = Answer(401, "The body names no project's `repository`, and is too large to try every secret on it.")
_NO_FORGE = Answer(401, "No header names a forge's event, so there is no signature to check.")


def verify_with_own_secrets(headers: Mapping[str, str], body: bytes, settings: Settings) -> Verdict | None:
    """Try the secrets of the repository that the body names. Return None if it names no known repository."""
    webhook = recognise(headers, body)
    if webhook is None:
        return _NO_FORGE
    if len(settings.webhook_secrets) <= 1:
        return verify(webhook, settings, settings.webhook_secrets)
    secrets = settings.secrets_by_repository.get(webhook.claimed_repository().lower())
    return None if secrets is None else verify(webhook, settings, secrets)


def verify_with_any_secret(headers: Mapping[str, str], body: bytes, settings: Settings) -> Verdict:
    """Try every secret, or as many as the body's size allows. An organisation's hook also reports unwatched ones."""
    webhook = recognise(headers, body)
    if webhook is None:
        return _NO_FORGE
    secrets = settings.webhook_secrets[: _SEARCH_BYTES // (webhook.hashed_bytes or 1)]
    verdict = verify(webhook, settings, secrets)
    tried_all = len(secrets) == len(settings.webhook_secrets)
    return _UNTRIED if verdict is _UNSIGNED and not tried_all else verdict


def verify(webhook: Webhook, settings: Settings, secrets: Iterable[str | None]) -> Verdict:
    """Accept the webhook for the repositories whose own secret signed it, or return the answer that says why not.

    The event is parsed only after one of `secrets` has matched.
    """
    secret = next((each for each in secrets if each and webhook.signed_with(each)), None)
    if secret is None:
        return _UNSIGNED
    try:
        event = webhook.event()
    except Unreadable as error:
        return Answer(400, str(error))
    keys_by_secret = settings.secrets_by_repository.get(_repository_name(event, settings))
    if keys_by_secret and secret not in keys_by_secret:
        return _UNSIGNED
    if not event.changes:
        return Answer(200, "Ignored: this event changes no branch or tag.")
    if not keys_by_secret:
        log.warning("a webhook names an unknown repository", repository=event.repository)
        return Answer(200, "Ignored: no project has this `repository`.")
    keys = keys_by_secret[secret]
    pushes = [Push(webhook.delivery, ref, target, event.actor) for ref, target in event.changes]
    site = Site(webhook.forge, event.web_url)
    return Accepted(keys, pushes, dict.fromkeys(_keys_on_sending_host(keys, event.web_url, settings), site))


def _repository_name(event: Event, settings: Settings) -> str:
    """Return the event's repository as `secrets_by_repository` names it.

    A forge that is installed under a sub-path has that path in a repository's address, but not in its name.
    """
    name = event.repository.lower()
    url_path = (event.web_url or "").lower().split("/", 3)[-1].rstrip("/")
    return settings.repositories_by_url_path.get(url_path, name) if url_path.endswith(f"/{name}") else name


def _keys_on_sending_host(keys: set[str], web_url: str | None, settings: Settings) -> Collection[str]:
    """Return the repositories that should store the event's web address.

    Repositories with the same name on several hosts are all synced, but the address belongs to only one of them.
    """
    hosts = {key: settings.config.by_repository_key[key][0].location.site for key in keys}
    if len(set(hosts.values())) == 1:
        return keys
    return [key for key, host in hosts.items() if (web_url or "").startswith(f"{host}/")]
