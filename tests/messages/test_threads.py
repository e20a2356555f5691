import pytest

from bot.messages import threads
from bot.model.actor import Actor
from bot.model.audit import RequestAction
from bot.model.forge_addresses import Links
from bot.model.request import Approval, CardLocation, ReleaseDetails, Request
from bot.releases.apply_transition import gets_thread_reply
from bot.store.payloads import CardReply

REQUEST = Request(
    **dict.fromkeys(["key", "project", "repository", "tag", "commit", "branch"], "x"),
    requester=Actor("U1", "dev"),
    created_at=0,
    expires_at=0,
    asked=ReleaseDetails(),
    approval=Approval(needed=1),
    card=CardLocation("C1"),
)


@pytest.mark.parametrize("action", sorted(set(RequestAction) - {RequestAction.TAGGED}))
def test_exactly_the_actions_that_get_a_reply_have_a_wording(action):
    wording = threads._wording(REQUEST, CardReply("x", action), "dev", Links())
    assert (wording is not None) == gets_thread_reply(action)
