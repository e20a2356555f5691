"""Votes, retries, reloads, booked freezes and changes of team in any order, against the real gate and database."""

import asyncio
import secrets
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test
from sqlalchemy import delete, update

from bot.basics.errors import InputError
from bot.config.environment import Settings
from bot.config.scalver_toml import make_config
from bot.model.actor import Actor
from bot.model.freeze import Freeze
from bot.model.request import Approval, CardLocation, ReleaseDetails, Request, State
from bot.model.transitions import lifecycle
from bot.model.transitions.outcome import Transition
from bot.releases import decisions, freezing, gate, service
from bot.releases.apply_transition import apply, apply_in_transaction
from bot.releases.permissions import BotInForce
from bot.runtime import Bot
from bot.store import config_changes, freezes, requests, schema, tables
from handlers.http.listener import bind, listening
from tests.support.slack import Slack, outage_of

REQUESTER, GROUP = "U0", "S0"
PEOPLE = [REQUESTER, "U1", "U2"]
people = st.sampled_from(PEOPLE)
rules = st.fixed_dictionaries(
    {
        "approvers": st.sampled_from([[GROUP], PEOPLE, ["U1", GROUP], ["workspace"], ["U0", "U2"]]),
        "approvals": st.integers(1, 2),
        "allow_self_approval": st.booleans(),
        "url": st.sampled_from(["/api.git"] * 9 + ["/api"]),
    }
)


class Team(RuleBasedStateMachine):
    """The model is `counts`, the sets of bookings, and what Slack knew when it was last asked."""

    def __init__(self, run, bot, slack, tally):
        super().__init__()
        self.run, self.bot, self.slack, self.tally = run, bot, slack, tally
        slack.interfere, slack.groups[GROUP] = None, list(PEOPLE)
        for user in PEOPLE:
            slack.add_user(user, user)
        self.future, self.running, self.overridden = [], set(), set()  # the keys of bookings
        run(bot.db.write(lambda connection: connection.execute(delete(tables.freeze_bookings))))

    @property
    def request(self):
        return self.run(self.bot.db.read(requests.get, self.key))

    def counts(self, user):
        account, approvers = self.slack.users[user], self.rule["approvers"]
        if account.get("deleted") or (user == REQUESTER and not self.rule["allow_self_approval"]):
            return False
        in_team = "workspace" in approvers or (GROUP in approvers and user in self.slack.groups[GROUP])
        return user in approvers or (in_team and not account.get("is_restricted"))

    @initialize(rule=rules, voters=st.permutations(PEOPLE), votes=st.sampled_from([3, 3, 1]), booked=st.booleans())
    def ask_for_a_release(self, rule, voters, votes, booked):
        self.reload(rule)
        self.key, self.url, self.clicked, self.team_changed = secrets.token_hex(8), rule["url"], set(), False
        request = Request(
            key=self.key,
            project="api",
            repository=self.bot.project("api").repository_key,
            tag=self.key,
            commit="",
            branch="",
            requester=Actor(REQUESTER, ""),
            created_at=time.time(),
            expires_at=time.time() + 3600,
            asked=ReleaseDetails(),
            approval=Approval(needed=rule["approvals"]),
            card=CardLocation(""),
        )
        self.run(self.bot.db.write(service.open_request, request))
        self.approve(voters[:votes])
        if booked:
            self.book_a_freeze()

    def teardown(self):
        if hasattr(self, "key"):
            if self.request.state == State.APPROVED:
                self.try_to_push(None, crash=False, freeze_on_the_way=True)
            # Later examples share the database, and must not find this request open.
            self.run(self.bot.db.write(apply_in_transaction, self.key, partial(lifecycle.supersede, why="done"), None))

    @rule(rule=rules)
    def reload(self, rule):
        self.rule = rule
        config = make_config({"project": [{"name": "api", "channel": "C0", **rule}]}, Path("scalver.toml"))
        self.run(self.bot.db.write(config_changes.prepare, config))
        self.bot.settings = self.bot.in_force = Settings(config, self.bot.settings.environment)

    @rule(user=people, change=st.sampled_from(["group", "deleted", "is_restricted"]), lately=st.booleans())
    def change_the_team(self, user, change, lately):
        if change == "group":
            self.slack.groups[GROUP] = sorted({*self.slack.groups[GROUP]} ^ {user})
        else:
            self.slack.users[user][change] = not self.slack.users[user].get(change)
        self.team_changed = True
        if not lately:
            self.a_minute_passes()

    @rule(broken=st.sampled_from([None, None, None, "users.info", "usergroups.users.list"]))
    def slack_fails_or_recovers(self, broken):
        self.slack.interfere = broken and outage_of(broken)

    @rule()
    def a_minute_passes(self):
        def age(request):
            known = request.approval.eligibility
            aged = replace(request.approval, eligibility=known and known._replace(at=known.at - 61))
            return Transition(replace(request, approval=aged))

        self.run(self.bot.db.write(apply_in_transaction, self.key, age, None))
        self.team_changed = False  # from here on, nothing excuses an old answer

    def change_freezes(self, change, *arguments):
        self.run(self.bot.db.write(change, [self.bot.project("api")], *arguments))

    def set_booking_time(self, key, column):
        table = tables.freeze_bookings
        statement = update(table).where(table.c.key == key).values({column: time.time()})
        self.run(self.bot.db.write(lambda connection: connection.execute(statement)))

    @rule()
    def book_a_freeze(self):
        self.future.append(key := secrets.token_hex(8))
        freeze = Freeze(key, "", Actor("U1", ""), "sale", time.time() + 3600, time.time() + 7200)
        self.change_freezes(freezing.book, freeze)

    @precondition(lambda self: self.future)
    @rule()
    def a_booking_starts(self):
        """Only the time comes. No job runs."""
        self.running.add(key := self.future.pop())
        self.set_booking_time(key, "starts_at")

    @precondition(lambda self: self.running)
    @rule(early=st.booleans())
    def a_booking_ends(self, early):
        self.running.remove(key := min(self.running))
        if early:
            self.change_freezes(freezing.cancel_booking, key, Actor("U1", ""), "")
        else:
            self.set_booking_time(key, "ends_at")

    @precondition(lambda self: self.future)
    @rule()
    def cancel_a_booking(self):
        self.change_freezes(freezing.cancel_booking, key := self.future.pop(), Actor("U1", ""), "")
        self.set_booking_time(key, "starts_at")

    @precondition(lambda self: self.running or self.future)
    @rule(plain_unfreeze=st.booleans())
    def do_what_must_not_end_a_booking(self, plain_unfreeze):
        if plain_unfreeze:
            self.change_freezes(freezing.lift, Actor("U1", ""), "")
        else:
            self.change_freezes(freezing.announce_due)

    @precondition(lambda self: self.request.state == State.HELD)
    @rule(user=people, override=st.booleans())
    def release_a_held_request(self, user, override):
        freeze = self.run(self.bot.db.read(freezes.active, "api")) if override else None
        self.click(decisions.retry, user, self.request.push.number, freeze and freeze.key)
        if freeze and self.request.state == State.APPROVED:
            self.overridden = set(self.running)

    def click(self, decision, user, *more):
        before = self.request
        with suppress(InputError):
            self.run(decision(BotInForce(self.bot, None), user, before, *more))
        if self.request.state != before.state:
            self.team_changed = False

    @precondition(lambda self: self.request.state == State.PENDING)
    @rule(users=st.lists(people, min_size=1, max_size=3))
    def approve(self, users):
        for user in users:
            self.clicked.add(user)
            self.click(decisions.approve, user)

    @precondition(lambda self: self.request.state == State.FAILED)
    @rule(user=people)
    def retry(self, user):
        self.click(decisions.retry, user, self.request.push.number)

    @precondition(lambda self: self.request.state == State.APPROVED)
    @rule(reload_on_the_way=st.none() | st.none() | rules, crash=st.booleans(), freeze_on_the_way=st.booleans())
    def try_to_push(self, reload_on_the_way, crash, freeze_on_the_way):
        bot, project, before = self.bot, self.bot.project("api"), self.request
        request = self.run(gate.revalidate_policy(bot, project, before))
        request = request and self.run(gate.revalidate_approvers(bot, project, request))
        if reload_on_the_way:
            self.reload(reload_on_the_way)
        if freeze_on_the_way and self.future:
            self.a_booking_starts()
        passed = request and self.run(gate.authorize_push(bot, project, request, str(request.approval.voters), "id"))
        self.tally[bool(passed)] += 1
        if passed:
            assert self.running <= self.overridden
            assert self.url == self.rule["url"]
            assert len(set(request.approval.voters)) >= self.rule["approvals"]
            assert set(request.approval.voters) <= self.clicked
            assert self.team_changed or all(map(self.counts, request.approval.voters))
            if not crash:
                self.run(apply(bot, request, lambda current: lifecycle.fail(current, "refused")))
        elif self.request.state == State.HELD:
            self.tally["held"] += 1
            assert self.running
        elif not (reload_on_the_way or self.slack.interfere or self.team_changed or self.url != self.rule["url"]):
            assert sum(map(self.counts, before.approval.voters)) < self.rule["approvals"]
            assert (self.request.state, bool(self.request.detail)) == (State.PENDING, True)


@pytest.mark.starts_early
def test_no_order_of_events_gets_a_push_past_the_gate():
    slack, listener, tally = Slack(), bind("127.0.0.1", 0), {True: 0, False: 0, "held": 0}
    slack.rates = {}
    environment = {"SLACK_BOT_TOKEN": slack.token, "SLACK_API_URL": f"http://127.0.0.1:{listener.getsockname()[1]}/api"}
    project = {"name": "api", "channel": "C0", "url": "/api.git", "approvers": PEOPLE}

    async def make_bot(folder):
        bot = Bot(Settings(make_config({"project": [project]}, Path(folder, "scalver.toml")), environment))
        await bot.db.write(schema.migrate)
        return bot

    with asyncio.Runner() as runner, tempfile.TemporaryDirectory() as folder:
        run, server = runner.get_loop().run_until_complete, listening(slack.routes(), listener)
        run(server.__aenter__())
        bot = run(make_bot(folder))
        try:
            run_state_machine_as_test(
                lambda: Team(run, bot, slack, tally), settings=settings(max_examples=150, stateful_step_count=12)
            )
        finally:
            run(bot.close())
            run(server.__aexit__(None, None, None))
    assert min(tally[True], tally[False]) > 20, tally
    assert tally["held"] > 5, tally
