import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.slack import blocks
from handlers.sandbox.limits import violation


@given(st.lists(st.text("<>&a*`", min_size=1, max_size=50).map(lambda text: text * 90), min_size=1, max_size=60))
def test_a_listing_of_any_lines_fits_and_holds_no_markup(lines):
    block = blocks.listing([blocks.escape(line) for line in lines])
    assert violation("headline", [block]) is None
    assert "<" not in block["text"]["text"]


def test_cutting_never_leaves_half_a_link_or_entity():
    assert blocks.fit("see <https://example.com|here>", 12) == "see …"
    assert blocks.fit("a &amp; b", 6) == "a …"


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ([blocks.section("a")] * 51, "invalid_blocks"),
        ([blocks.section("")], "invalid_blocks"),
        ([{"type": "section", "text": {"type": "mrkdwn", "text": "a" * 3001}}], "invalid_blocks"),
        ([blocks.actions(blocks.button("Go", "go", "a" * 2001))], "invalid_blocks"),
        ([blocks.section("a" * 2900)] * 4, "msg_blocks_too_long"),
    ],
)
def test_the_stand_in_enforces_slacks_limits(content, error):
    assert violation("headline", content) == error
