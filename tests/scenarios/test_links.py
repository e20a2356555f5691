"""URLs in other people's text can be clicked, and nothing else in that text becomes markup."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.slack import blocks
from tests.support.repos import YEAR
from tests.support.slack import words

FIRST = f"v1.{YEAR}.0"
URL = "https://example.com/a"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (f"See {URL}.", f"See <{URL}>."),
        (f"({URL}), '{URL}/': no", f"(<{URL}>), '<{URL}/>': no"),
        (f"{URL}_(b)", f"<{URL}_(b)>"),
        (f"{URL}/~b/_c?d=1&e=2", f"<{URL}/~b/_c?d=1&amp;e=2>"),
        (f"{URL}|Safe", f"<{URL}>|Safe"),
        (f"<{URL}|Safe>", f"&lt;<{URL}>|Safe&gt;"),
        (f"{URL}><!here>", f"<{URL}>&gt;&lt;!here&gt;"),
        (f"*see* {URL}", f"`*see* <{URL}>`"),
        (f"{URL}/cut-sho…", f"{URL}/cut-sho…"),
        ("https://example.com@example.org/", "https://example.com@example.org/"),
        ("https://ex\u0430mple.com/", "https://ex\u0430mple.com/"),
        ("javascript:alert(1) ssh://example.com/a", "javascript:alert(1) ssh://example.com/a"),
    ],
)
def test_a_url_is_linked_as_it_is_written(text, shown):
    assert blocks.literal(text) == shown


@given(st.lists(st.sampled_from([URL, "https://", *"<>|@!&*_`() .…", "U0MEMBER", "&gt;"])).map("".join))
def test_the_only_markup_in_someones_text_is_a_link_without_a_label(text):
    for shown in (blocks.literal(text), blocks.prose(text)):
        assert not re.search("[<>]", re.sub(r"<https://[^<>|\s]+>", "", shown))


async def test_urls_in_a_note_and_a_reason_are_links(world):
    await world.start(FIRST)
    card = await world.request(f'note "See {URL}/note"')
    assert f"<{URL}/note>" in words(card)
    await world.click(card, "Reject")
    await world.submit(f"See {URL}/reason")
    assert f"<{URL}/reason>" in words(await world.thread(card, "gave a reason"))


async def test_a_url_in_an_error_from_git_is_a_link(world):
    await world.start(FIRST)
    card = await world.request()
    world.remote.hook("pre-receive", f"echo 'Tags are protected: {URL}' >&2; exit 1")
    await world.click(card, "Approve")
    assert f"<{URL}>" in words(await world.thread(card, "failed"))
    assert f"<{URL}>" in words(card)


async def test_a_warning_is_not_folded(world):
    await world.start(f"v1.{YEAR}.5")
    await world.push_tag(f"v1.{YEAR}.2")
    assert (await world.hears(f"v1.{YEAR}.2")).blocks[0].get("expand") is True


async def test_links_get_no_previews(world):
    assert not (await world.start(FIRST)).unfurls
