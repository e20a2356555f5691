import json
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from multidict import CIMultiDict

from bot.config.environment import Settings
from bot.config.scalver_toml import make_config
from handlers.webhooks import recognise
from handlers.webhooks.verification import Accepted, verify
from tests.support.forges import sign, tag_push

FORGES = ["github", "gitlab", "gitea", "forgejo", "bitbucket", "bitbucket-dc"]
PROJECT = {"name": "api", "url": "https://forge.example/acme/api.git", "channel": "C1", "approvers": ["U1"]}
SETTINGS = Settings(make_config({"project": [PROJECT]}, Path("scalver.toml")), {"SCALVER_WEBHOOK_SECRET": "secret"})
KEYS = st.sampled_from(
    ["ref", "after", "repository", "full_name", "project", "push", "changes", "new", "name", "id", "slug"]
)
JSON = st.recursive(
    st.none() | st.integers() | st.text(), lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner), max_leaves=8
)


def received(signed):
    return recognise(CIMultiDict(signed.headers), signed.body)


def test_githubs_published_test_vector():
    digest = "757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17"
    webhook = recognise({"X-GitHub-Event": "ping", "X-Hub-Signature-256": f"sha256={digest}"}, b"Hello, World!")
    assert webhook.signed_with("It's a Secret to Everybody")
    assert not webhook.signed_with("It's a secret to everybody")


@pytest.mark.parametrize("forge", FORGES)
def test_each_forge_gives_the_same_event(forge):
    event = received(sign(forge, *tag_push(forge, "v1.2026.0", "a" * 40), "secret")).event()
    assert event.repository.lower() == "acme/api"
    assert event.actor == "dev"
    assert event.changes[-1] == ("refs/tags/v1.2026.0", "a" * 40)


@pytest.mark.parametrize("url", ["javascript:alert(1)", "https://x/a|b", "https://x/>", "https://user:pass@x/"])
def test_only_a_plain_web_address_becomes_a_link(url):
    payload = {"ref": "refs/heads/main", "repository": {"full_name": "acme/api", "html_url": url}}
    assert received(sign("github", "push", payload, "secret")).event().web_url is None


@given(st.sampled_from(FORGES), st.binary() | JSON.map(lambda value: json.dumps(value).encode()), st.booleans())
def test_any_body_is_accepted_or_refused_and_never_without_the_secret(forge, body, form):
    event = tag_push(forge, "", "")[0]
    verdict = verify(received(sign(forge, event, body, "secret", form)), SETTINGS, ["secret"])
    assert isinstance(verdict, Accepted) or verdict.status in (200, 400)
    assert verify(received(sign(forge, event, body, "other", form)), SETTINGS, ["secret"]).status == 401


@pytest.mark.parametrize("form", [False, True])
@pytest.mark.parametrize("forge", FORGES)
@pytest.mark.parametrize("padding", range(3))
def test_the_claimed_repository_is_the_events_and_a_long_form_is_read_whole(forge, form, padding):
    event, payload = tag_push(forge, "v1", "a")
    payload = {"a" * padding: "é =+%" * 9000, **payload}
    webhook = received(sign(forge, event, payload, "secret", form))
    assert json.loads(webhook.json_bytes) == payload
    assert webhook.claimed_repository() == webhook.event().repository


def test_a_large_form_on_a_thread_does_not_hold_up_another_webhook(monkeypatch):
    begun, other_is_read = threading.Event(), threading.Event()

    def slowly(*_):
        begun.set()
        return b"in time" if other_is_read.wait(10) else b"the other had to wait"

    monkeypatch.setattr("handlers.webhooks.event._unquote", slowly)
    form, plain = (received(sign("gitea", "push", {}, "secret", is_form)) for is_form in (True, False))
    with ThreadPoolExecutor() as pool:
        decoding = pool.submit(lambda: form.json_bytes)
        assert begun.wait(10)
        assert plain.json_bytes == b"{}"
        other_is_read.set()
    assert decoding.result() == b"in time"
