"""SemVer projects in Slack."""

from handlers.sandbox.senders import buttons_of
from tests.support.repos import YEAR
from tests.support.slack import words


async def test_a_semver_project_releases_by_its_commits_or_by_the_word_given(world):
    await world.start("v1.5.1", scheme="semver")
    assert "next is `v1.6.0`" in (await world.say("next")).text
    await world.click(card := await world.request("patch"), "Approve")
    await world.shows(card, "`v1.5.2` is tagged")
    assert "`minor` `patch`" in words(await world.say("help"))


async def test_migrate_offers_no_button_while_the_scheme_is_semver(world):
    await world.start("v1.5.1", scheme="semver")
    answer = await world.say("migrate")
    assert f"v1.{YEAR}.1" in answer.text
    assert buttons_of(answer) == []


async def test_leaving_semver_needs_a_confirmation_and_staying_is_no_error(world):
    await world.start("v1.5.1")
    await world.push_tag("v1.6.0")
    assert "invalid" not in words(await world.hears("`v1.6.0` is out"))
    world.commit()
    assert "not requested yet" in (await world.say("release")).text
    (approve, _) = buttons_of(await world.request("anyway"))
    assert "adopts-scalver" in approve["confirm"]["text"]["text"]


async def test_doctor_warns_that_the_next_release_would_leave_semver(world):
    world.prepare("v1.5.1")
    doctor = await world.command_line("doctor")
    assert 'Set `scheme = "semver"` to keep SemVer' in doctor.stdout
    assert doctor.returncode == 0


async def test_doctor_takes_an_explicit_scheme_as_a_choice(world):
    world.prepare("v1.5.1", scheme="scalver")
    assert "semver" not in (await world.command_line("doctor")).stdout.lower()
