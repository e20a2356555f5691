"""From a request to its outcome."""

import asyncio
import subprocess

import pytest

from bot.git.mirror import Mirror
from handlers.sandbox.senders import buttons_of, command_payload
from tests.support.marks import on_both
from tests.support.repos import YEAR
from tests.support.slack import bad_gateway, text_objects, words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND, eventually

FIRST, NEXT = f"v1.{YEAR}.0", f"v1.{YEAR}.1"


@on_both
async def test_an_approved_request_makes_an_annotated_tag_at_the_pinned_commit(world):
    world.work.release(FIRST)
    world.work.commit("#12 fix the totals")
    await world.start()
    pinned = world.work.git("rev-parse", "HEAD")
    await world.click(await world.say("next"), "Request release", REQUESTER)
    card = await world.hears("Requested by")
    for fact in (
        NEXT,
        pinned[:7],
        "`main`",
        "*Requested by*\nRequester",
        "Deadline",
        f"2 changes since `{FIRST}`",
        "export orders",
    ):
        assert fact in words(card)
    assert NEXT in words(await world.say("pending"))
    world.work.commit("feat: too late for this release")
    world.push()

    await world.click(card, "Approve")

    await world.shows(card, "is tagged")
    assert buttons_of(card) == []
    assert world.remote.tags()[NEXT] == pinned
    notes = world.remote.git("cat-file", "tag", NEXT)
    for line in ("- #12 fix the totals", f"Requested-by: Requester (Slack {REQUESTER})", "Approved-by: Approver"):
        assert line in notes
    assert "too late" not in notes
    assert "Approved by Approver" in words(await world.thread(card, "is out"))
    assert "No requests" in words(await world.say("pending"))
    assert [(each["action"], each["actor"], each["tag"], each["commit"]) for each in await world.exported_trail()] == [
        (action, actor, NEXT, pinned)
        for action, actor in (("requested", REQUESTER), ("approved", APPROVER), ("tagged", None), ("tag-added", None))
    ]
    world.remote.git("fsck", "--strict")


async def test_anyone_but_an_approver_gets_a_private_no_and_the_card_stays(world):
    await world.start(FIRST, approvers=[APPROVER, REQUESTER])
    card = await world.request()
    for user, label, reason in (
        (REQUESTER, "Approve", "someone else must approve"),
        (MEMBER, "Approve", "not an approver"),
        (MEMBER, "Reject", "not an approver"),
    ):
        await world.click(card, label, user)
        await world.hears(reason, private_to=user)
    assert "not an approver" in words(await world.say("cancel 1", MEMBER))
    await world.settle()
    assert card.edits == 0
    assert list(world.remote.tags()) == [FIRST]


async def test_self_approval_where_it_is_allowed(world):
    await world.start(FIRST, approvers=[REQUESTER], allow_self_approval=True)
    card = await world.request()
    await world.click(card, "Approve", REQUESTER)
    await world.shows(card, "is tagged")


@on_both
async def test_two_approvals_take_two_people(world):
    world.slack.groups["S0LEADS"] = [APPROVER, SECOND]
    await world.start(FIRST, approvers=["S0LEADS"], approvals=2)
    card = await world.request()
    await world.click(card, "Approve")
    await world.shows(card, "Needs 1 more approval from <!subteam^S0LEADS>")
    await world.click(card, "Approve")
    await world.hears("You have already approved", private_to=APPROVER)
    await world.click(card, "Approve", MEMBER)
    await world.hears("not an approver", private_to=MEMBER)
    assert NEXT not in world.remote.tags()
    await world.click(card, "Approve", SECOND)
    await world.shows(card, "is tagged")
    assert world.remote.git("cat-file", "tag", NEXT).count("Approved-by") == 2


OUTSIDERS = {
    "a guest": {"is_restricted": True},
    "a bot": {"is_bot": True},
    "deactivated": {"deleted": True},
    "from another organisation": {"team_id": "T0OTHER", "is_stranger": False},
}


async def assert_unlisted_outsider_is_refused(world, restriction):
    """Create two restricted users, of whom only U0LISTED is listed by id. Return a card that is still pending."""
    for user in ("U0OUTSIDER", "U0LISTED"):
        world.slack.add_user(user, "Outsider", **OUTSIDERS[restriction])
    world.slack.groups["S0LEADS"] = ["U0OUTSIDER"]
    await world.start(FIRST, approvers=["workspace", "S0LEADS", "U0LISTED"])
    assert f"Your account is {restriction}" in words(await world.say("release", "U0OUTSIDER"))
    card = await world.request()
    await world.click(card, "Approve", "U0OUTSIDER")
    await world.hears(restriction, private_to="U0OUTSIDER")
    assert card.edits == 0
    return card


@pytest.mark.parametrize("restriction", ["a guest", "a bot", "from another organisation"])
async def test_only_full_members_take_part_unless_listed_by_id(world, restriction):
    card = await assert_unlisted_outsider_is_refused(world, restriction)
    await world.click(card, "Approve", "U0LISTED")
    await world.shows(card, "is tagged")


async def test_a_deactivated_user_cannot_approve_even_if_listed_by_id(world):
    card = await assert_unlisted_outsider_is_refused(world, "deactivated")
    await world.click(card, "Approve", "U0LISTED")
    await world.hears("deactivated", private_to="U0LISTED")


@pytest.mark.parametrize("broken", ["users.info", "usergroups.users.list"])
async def test_when_slack_cannot_say_who_someone_is_the_answer_is_no(world, broken):
    world.slack.groups["S0LEADS"] = [APPROVER]
    await world.start(FIRST, approvers=["S0LEADS"])
    card = await world.request()

    async def outage(method):
        return bad_gateway() if method == broken else None

    world.slack.interfere = outage
    await world.click(card, "Approve")
    await world.hears("Nothing was done", private_to=APPROVER)
    await world.settle()
    assert NEXT not in world.remote.tags()


async def test_reject_and_cancel(world):
    await world.start(FIRST)
    card = await world.request()
    late = world.click_payload(card, "Approve", SECOND)
    await world.click(card, "Reject")
    await world.shows(card, f"Rejected by <@{APPROVER}>")
    await world.deliver(late)
    await world.hears("is already rejected", private_to=SECOND)

    first, second = await world.request(), await world.request("pre rc")
    assert "Which one?" in words(await world.say("cancel"))
    assert "Cancelled request 3" in words(await world.say(f"cancel 1.{YEAR}.1-rc.1"))
    assert "Cancelled request 2" in words(await world.say("cancel"))
    for each in (first, second):
        await world.shows(each, "was cancelled")
    assert list(world.remote.tags()) == [FIRST]


@on_both
async def test_a_request_expires_and_can_be_made_again(world):
    await world.start(FIRST, expire_hours=1 / 3600)
    card = await world.request("major")
    await world.shows(card, "has expired")
    await world.click(card, "Request again", MEMBER)
    assert f"v2.{YEAR}.0" in words(await world.hears("*Requested by*\nMember"))


@on_both
async def test_a_failed_push_shows_the_reason_and_can_be_retried(world):
    await world.start(FIRST)
    attempts = world.folder / "attempts"
    hook = world.remote.hook("pre-receive", f"cat >> '{attempts}'; echo 'GH013: tags are protected <here>'; exit 1")
    card = await world.request()
    await world.click(card, "Approve")
    await world.shows(card, "GH013: tags are protected &lt;here&gt;")
    await world.click(card, "Retry", MEMBER)
    await world.hears("not an approver", private_to=MEMBER)

    retry = world.click_payload(card, "Retry", REQUESTER)
    await world.deliver(retry)
    await eventually(lambda: buttons_of(card) and buttons_of(card)[0]["value"].endswith(" 1"))
    await world.deliver(retry)
    await world.hears("already been retried", private_to=REQUESTER)
    hook.unlink()
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")
    assert len(attempts.read_text().splitlines()) == 2


async def test_a_request_from_a_deleted_branch_says_so(world):
    world.work.release(FIRST)
    world.work.commit("fix: a leak")
    world.work.git("branch", "release/1")
    await world.start(release_branches=["main", "release/*"])
    card = await world.request("ref release/1")
    world.push(":release/1")
    await world.click(card, "Approve")
    await world.shows(card, "`release/1` has been deleted")


async def test_a_commit_that_is_pruned_just_before_the_push_is_named_as_the_cause(world, monkeypatch):
    world.work.release(FIRST)
    world.work.commit("fix: a leak", {"pool.py": "close"})
    await world.start()
    card = await world.request()
    push_tag = Mirror.push_tag

    def prune_and_push(*arguments):
        world.remote.git("update-ref", "refs/heads/main", f"{FIRST}^{{commit}}")
        world.remote.git("gc", "--prune=now", "--quiet")
        push_tag(*arguments)

    monkeypatch.setattr(Mirror, "push_tag", prune_and_push)
    await world.click(card, "Approve")
    await world.shows(card, "is no longer on `main`")
    assert NEXT not in world.remote.tags()


async def test_a_commit_that_left_the_branch_is_not_tagged(world):
    await world.start(FIRST)
    card = await world.request()
    world.work.git("commit", "--amend", "--allow-empty", "--message=feat: rewritten")
    world.push("+main")
    await world.click(card, "Approve")
    await world.shows(card, "is no longer on `main`")
    assert NEXT not in world.remote.tags()
    await world.click(card, "Request again", REQUESTER)
    await world.hears("rewritten")


async def test_approval_judges_again_against_tags_that_no_webhook_reported(world):
    await world.start(FIRST)
    card = await world.request()
    world.work.release(f"v1.{YEAR}.2")
    world.push()
    await world.click(card, "Approve")
    await world.shows(card, "now lowers PATCH")
    assert NEXT not in world.remote.tags()


async def test_the_button_never_requests_another_version_than_it_showed(world):
    await world.start(FIRST, announce=False)
    answer = await world.say("next")
    await world.settle()
    world.work.release(NEXT)
    world.push()
    await world.click(answer, "Request release", MEMBER)
    await world.hears(f"The answer has changed. api: next is `v1.{YEAR}.2`", private_to=MEMBER)
    assert "No requests" in words(await world.say("pending"))


async def test_a_named_tag_must_pass_and_be_new(world):
    world.work.release("v1.20250301.4")
    await world.start()
    assert "shrinks DATE" in words(await world.say(f"release {FIRST}"))
    assert "already on this commit" in words(await world.say("release v1.20250301.4 ref v1.20250301.4"))
    assert "`v2.2025.0`" in words(await world.request("`2.2025.0`"))


async def test_a_backport_needs_a_release_branch(world):
    world.work.release("v1.202401.4", "v1.20250301.0")
    for branch in ("release/202401", "topic"):
        world.work.git("switch", "--create", branch, "v1.202401.4")
        world.work.commit(f"fix: on {branch}")
    await world.start(release_branches=["release/*"])
    assert "not on a release branch" in words(await world.say("release backport 202401 ref topic"))
    assert "already contains `v1.20250301.0`" in words(await world.say("release backport 202401"))
    card = await world.request("--backport 202401 --ref release/202401")
    assert "1 change since `v1.202401.4`" in words(card)
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert world.remote.tags()["v1.202401.5"] == world.remote.git("rev-parse", "release/202401")


async def test_an_end_of_life_marker_needs_approval_and_sits_on_the_lines_last_release(world):
    await world.start("v1.2025.3", "v2.2025.0")
    assert "no releases" in words(await world.say("eol 7"))
    await world.say("eol 1")
    card = await world.hears("It ends v1")
    assert "v1.999999.0" not in world.remote.tags()
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert world.remote.tags()["v1.999999.0"] == world.remote.tags()["v1.2025.3"]
    assert "marks v1 as end of life" in words(await world.say("next line 1"))


@on_both
async def test_replayed_commands_and_clicks_do_nothing_more(world):
    await world.start(FIRST, announce=False)
    command = world.signed(command_payload(world.slack, REQUESTER, CHANNEL, "release"))
    await asyncio.gather(*(world.send(command) for _ in range(3)))
    card = await world.hears("Requested by")
    click = world.signed(world.click_payload(card, "Approve"))
    await asyncio.gather(*(world.send(click) for _ in range(3)))
    await world.shows(card, "is tagged")
    assert "is tagged" in (await world.send(command))[1]
    await world.settle()
    assert [each["action"] for each in await world.trail()] == ["requested", "approved", "tagged", "tag-added"]
    assert [each.thread_ts for each in world.unread() if not each.only_for] == [card.ts]


async def test_a_deleted_card_is_posted_again(world):
    await world.start(FIRST)
    card = await world.request()
    world.slack.messages.remove(card)
    await world.click(card, "Approve")
    await world.shows(await world.hears("Requested by"), "is tagged")


async def test_a_card_stays_within_slacks_limits_and_pings_nobody(world):
    world.work.release(FIRST)
    hostile = ["<!channel> @everyone *bold* <@U0MEMBER>", "&" * 100_000, "feat!: " + "<" * 100_000]
    subjects = [*["fix: a bug"] * 9_990, *hostile, *["&<>" * 500] * 6]
    world.work.load([(subject, world.work.clock + index, None, False) for index, subject in enumerate(subjects)])
    await world.start()
    card = await world.request()
    assert "10,000 changes" in words(card)
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert "- and 9,800 more" in world.remote.git("cat-file", "tag", f"v2.{YEAR}.0")

    world.work.git("pull", "origin", "--tags", "main")
    world.work.commit(hostile[0])
    world.push()
    card = await world.request()
    assert "&lt;!channel&gt; @everyone *bold* &lt;@U0MEMBER&gt;" in words(card)
    assert all(each["type"] == "plain_text" or each["verbatim"] for each in text_objects(card.blocks))


async def test_names_are_never_git_options(world):
    await world.start(FIRST, release_branches=["*"])
    option = "--upload-pack=touch${IFS}ran"
    world.remote.git("update-ref", f"refs/heads/{option}", "main")
    assert "No branch, tag or commit" in words(await world.say("next ref=x--output=ran"))
    assert "needs a value" in words(await world.say(f"release ref {option}"))
    card = await world.request(f"ref refs/heads/{option}")
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert list(world.folder.rglob("ran")) == []


def make_key(path, passphrase=""):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", passphrase, "-f", path], check=True)
    return path


async def test_git_verifies_a_signed_tag(world):
    key = make_key(world.folder / "key")
    signers = world.folder / "signers"
    signers.write_text(f"scalver-bot@localhost {key.with_suffix('.pub').read_text()}")
    await world.start(FIRST, signing_key="key")
    card = await world.request()
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    verified = world.remote.attempt("-c", f"gpg.ssh.allowedSignersFile={signers}", "verify-tag", NEXT)
    assert verified.returncode == 0
    assert 'Good "git" signature' in verified.stderr


async def assert_signing_fails(world):
    await world.start(FIRST, signing_key="key")
    card = await world.request()
    await world.click(card, "Approve")
    await world.shows(card, "`signing_key` could not sign")
    assert list(world.remote.tags()) == [FIRST]


async def test_a_missing_key_pushes_nothing(world):
    await assert_signing_fails(world)


@pytest.mark.parametrize(
    ("passphrase", "mode"), [("", 0o644), ("a passphrase", 0o600)], ids=["readable by all", "passphrase"]
)
async def test_an_unusable_key_pushes_nothing(world, passphrase, mode):
    make_key(world.folder / "key", passphrase).chmod(mode)
    await assert_signing_fails(world)


async def test_the_whole_flow_over_socket_mode(world):
    world.environment["SLACK_APP_TOKEN"] = world.slack.app_token
    del world.environment["SLACK_SIGNING_SECRET"], world.environment["SCALVER_WEBHOOK_SECRET"]
    await world.start(FIRST)
    await eventually(lambda: world.slack.sockets)
    await world.click(await world.say("next"), "Request release", REQUESTER)
    card = await world.hears("Requested by")
    assert NEXT in await world.open_home(APPROVER)
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")
    assert NEXT in world.remote.tags()
    # With no secrets set, nothing gets in over HTTP.
    assert (await world.send(world.signed(command_payload(world.slack, REQUESTER, CHANNEL, "next"))))[0] == 401
    assert (await world.send(world.signed_webhook()))[0] == 401


async def test_a_retry_signs_with_a_key_that_was_set_meanwhile(world):
    await world.start(FIRST)
    world.remote.hook("pre-receive", "read old new ref; git cat-file tag $new | grep -q 'BEGIN SSH SIGNATURE'")
    card = await world.request()
    await world.click(card, "Approve")
    await world.shows(card, "hook declined")
    world.project["signing_key"] = str(make_key(world.folder / "key"))
    await world.restart()
    await world.click(card, "Retry")
    await world.shows(card, "is tagged")


async def test_an_end_of_life_marker_is_not_misled_by_a_branch_named_like_the_tag(world):
    world.work.release("v1.2025.3", "v2.2025.0")
    world.work.git("branch", "v1.2025.3", "main")
    await world.start(release_branches=["*"])
    await world.say("eol 1")
    assert world.remote.tags()["v1.2025.3"][:7] in words(await world.hears("It ends v1"))


async def test_a_switched_default_branch_is_released_from_at_once(world):
    await world.start(FIRST)
    world.work.git("switch", "--create", "trunk")
    commit = world.work.commit("feat: on trunk")
    world.push("trunk")
    await world.settle()
    world.remote.git("symbolic-ref", "HEAD", "refs/heads/trunk")
    card = words(await world.request())
    assert "`trunk`" in card
    assert commit[:7] in card


async def test_opening_home_leaves_the_group_lookups_to_the_votes(world):
    world.slack.groups["S0LEADS"] = [APPROVER]
    await world.start(FIRST, approvers=["S0LEADS"])
    card = await world.request()
    for _ in range(25):
        assert "Nothing needs" not in await world.open_home(APPROVER)
    await world.click(card, "Approve")
    await world.shows(card, "is tagged")


async def test_the_card_the_tag_and_the_release_have_the_same_notes(world, github):
    world.work.release(FIRST)
    world.work.merge("Merge pull request #77 from acme/x\n\nAdd coupons", "wip", "fix typo")
    for number in range(3):
        world.work.commit(f"Bump padder from 1.{number} to 2.{number}")
    await world.start(create_release=True)
    await world.click(card := await world.request(), "Approve")
    await eventually(lambda: github.releases)
    for notes in (words(card), world.remote.git("cat-file", "tag", NEXT), github.releases[0]["body"]):
        assert "Add coupons" in notes
        assert "#77" in notes
        assert "Features" in notes
        assert "wip" not in notes
    assert "/pull/77|#77>" in words(card)
    assert "3 dependency updates" in words(card)
