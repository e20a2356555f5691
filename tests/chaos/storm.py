"""The seeded mix of work and faults. The seed fixes what is tried; timing decides what each fault interrupts."""

import asyncio
import math
import random
import re
import secrets
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

import aiohttp

from handlers.sandbox.senders import buttons_of, command_payload
from tests.support.slack import bad_gateway, too_many_requests, words
from tests.support.world import APPROVER, CHANNEL, MEMBER, REQUESTER, SECOND, eventually

GROUP = "S0LEADS"
SCHEDULE_SECONDS = 5
# The run packs weeks of a team's releases into minutes, so Slack's limits are raised by this much.
HURRY = 5
# A short run may by chance tag nothing, and would then prove nothing. It goes on for up to this many rounds.
SPARE_ROUNDS = 30
TEAMS = [[APPROVER, SECOND, REQUESTER], [APPROVER, SECOND, REQUESTER], [APPROVER, REQUESTER], [SECOND, REQUESTER]]


@dataclass
class Era:
    """A value, from just before it may have come into force until its successor surely had."""

    value: object
    start: float = field(default_factory=time.time)
    end: float = math.inf


def during(eras, start, end):
    return [era.value for era in eras if era.start <= end and start <= era.end]


def end_earlier(eras):
    for era in eras[:-1]:
        era.end = min(era.end, time.time())


class Storm:
    def __init__(self, world, github, postgres, seed):
        self.world, self.github, self.postgres = world, github, postgres
        self.chance, self.slack_chance = random.Random(seed), random.Random(seed)
        self.counts = Counter()
        self.approvers_clicked = defaultdict(set)  # by request key
        self.api_answers = {}  # by Idempotency-Key, the ids of the requests that the API has answered with
        self._ci_token = secrets.token_hex(16)
        self.ledger = world.folder / "ledger"
        self.rules, self.groups = [], []
        self._servers, self._own_tags, self._deleted_tags, self._serial = [], [], set(), 0

    async def blow(self, kills):
        world = self.world
        world.top["poll_seconds"] = 2
        schedule = f"*/{SCHEDULE_SECONDS} * * * * *"  # with a sixth field, the first is seconds
        world.environment["API_CI_TOKEN"] = self._ci_token
        world.project["ci_token_env"] = "API_CI_TOKEN"
        world.prepare("v1.2025.0", schedule=schedule, follow_pipeline=True, pipeline_minutes=4 / 60)
        world.slack.rates |= {method: (rate * HURRY, burst) for method, (rate, burst) in world.slack.rates.items()}
        self._new_rule()
        await self._change_group()
        world.remote.hook("post-receive", f"""sed "s/^/${{REMOTE_USER:-person}} /" >> '{self.ledger}'""")
        self._servers = [await world.spawn() for _ in range(2 if self.postgres else 1)]
        await world.greetings()
        world.slack.interfere, world.slack.lose_reply = self._slack_fault, self._lose_reply
        for done in range(kills + SPARE_ROUNDS):
            if done >= kills and self._has_tagged():
                break
            await self._round()
        world.slack.interfere = world.slack.lose_reply = None
        self.github.git_is_down = False
        del world.project["schedule"]
        for server in self._servers:
            await world.reload(server)
        world.url = self._servers[0].url
        await eventually(self._calm, 900)
        await asyncio.sleep(5)  # the last pipeline's time
        await world.settle()

    def _has_tagged(self):
        return self.ledger.exists() and any(
            line.split()[0] != "person" for line in self.ledger.read_text().splitlines()
        )

    async def _calm(self):
        busy = (
            "scalver_outbox_depth",
            'scalver_requests{state="approved"}',
            'scalver_requests{state="pending"}',
            'scalver_requests{state="held"}',
            'scalver_requests{state="failed"}',
            "scalver_sync_failures",
        )
        return await self.world.metric("scalver_database_up") and not any(
            [await self.world.metric(name) for name in busy]
        )

    async def _round(self):
        """Some work, sometimes an outage, and a kill while the last of it is under way."""
        chance = self.chance
        if chance.random() < 0.8:
            await self._let_the_channel_catch_up()
        self.github.git_is_down = chance.random() < 0.1
        self.counts["git outages"] += self.github.git_is_down
        deeds = [self._push_tag, self._push_tag, self._delete_tag, self._request, self._meddle, self._retry]
        deeds = [*chance.sample(deeds, 2), self._request, self._approve, self._approve_again]
        if chance.random() < 0.6:  # before, between or after the votes
            deeds.insert(chance.choice([3, 4, 4, 5]), chance.choice([self._reload, self._roll, self._change_group]))
        if chance.random() < 0.25:
            deeds.insert(chance.choice([3, 3, 4, len(deeds)]), self._freeze)
            deeds += [self._override] * (chance.random() < 0.7)
        if chance.random() < 0.3:
            deeds.insert(chance.choice([2, 3]), self._book_a_freeze)
            deeds += [self._override] * (chance.random() < 0.7)
        for deed in [self._free_a_held_card, self._report_pipelines, *deeds]:
            await deed()
        await asyncio.sleep(chance.choice([0, 0.03, 0.08, 0.15, 0.25, 0.4, 1]) * chance.random())
        if self.postgres and chance.random() < 0.1:
            await asyncio.to_thread(self.postgres.crash)
            await self._push_tag()
            await asyncio.to_thread(self.postgres.start)
            self.counts["database restarts"] += 1
        await self._kill_during_an_api_request()

    async def _let_the_channel_catch_up(self):
        """A channel takes one post a second. Behind a long queue, requests would expire before their cards appear."""
        for _ in range(30):
            if await self.world.metric("scalver_outbox_depth") < 2:
                return
            await asyncio.sleep(0.3)

    async def _replace_a_server(self):
        victim = self.chance.randrange(len(self._servers))
        self._servers[victim].kill()
        self.counts["kills"] += 1
        self._servers[victim] = await self.world.spawn()
        end_earlier(self.rules)

    def _new_rule(self):
        rule = {
            "approvals": self.chance.choice([1, 2, 2]),
            "approvers": self.chance.choice([*TEAMS, [GROUP], [GROUP]]),
            "allow_self_approval": self.chance.random() < 0.3,
        }
        self.rules.append(Era(rule))
        # No two configurations are equal, so the latest is always the newest.
        self.world.project |= {**rule, "expire_hours": (self.chance.choice([6, 40]) + len(self.rules) / 1000) / 3600}
        self.world.write_config()

    async def _reload(self):
        """One replica. The other keeps its older settings until it is killed."""
        self._new_rule()
        server = self.chance.choice(self._servers)
        if await self.world.try_reload(server):
            await eventually(lambda: self.world.metric("scalver_settings_in_force", server.url))
            end_earlier(self.rules)
            self.counts["reloads"] += 1

    async def _roll(self):
        self._new_rule()
        await self._replace_a_server()
        self.counts["replicas rolled onto new settings"] += 1

    async def _change_group(self):
        self.groups.append(Era(self.chance.choice(TEAMS)))
        self.world.slack.groups[GROUP] = self.groups[-1].value
        end_earlier(self.groups)
        self.counts["changes of the group"] += 1

    async def _slack_fault(self, method):
        roll = self.slack_chance.random()
        if method.startswith("chat.") and roll < 0.1:
            self.counts["Slack 429s" if roll < 0.05 else "Slack 5xxs"] += 1
            return too_many_requests(1) if roll < 0.05 else bad_gateway()
        return None

    def _lose_reply(self, method):
        lost = method.startswith("chat.") and self.slack_chance.random() < 0.02
        self.counts["Slack replies lost"] += lost
        return lost

    async def _send(self, signed):
        with suppress(aiohttp.ClientError, TimeoutError):
            status, _ = await self.world.send(signed, self.chance.choice(self._servers).url)
            self.counts[f"HTTP {status}s"] += 1

    async def _push(self, *refspecs):
        await asyncio.to_thread(self.world.push, *refspecs)
        if self.chance.random() < 0.8:  # forges drop webhooks too
            await self._send(self.world.signed_webhook())

    async def _push_tag(self):
        """An old date, a malformed name, or the very version that a card is waiting for."""
        self._serial += 1
        wanted = [card.text.split("`")[1] for card in self._cards("Approve")]
        name = self.chance.choice([f"v1.2025.{self._serial}", f"v1.2025.{self._serial}b", *wanted[-1:]])
        await asyncio.to_thread(self.world.work.commit, f"fix: number {self._serial}")
        if (
            name not in self._own_tags
            and self.world.work.attempt("push", "origin", f"HEAD:refs/tags/{name}").returncode == 0
        ):
            self._own_tags.append(name)
            self.counts["tags pushed by a person"] += 1
        await self._push("main")

    async def _delete_tag(self):
        """Each only once: if the bot never saw it, the name may since have become one of the bot's."""
        if live := sorted(set(self._own_tags) - self._deleted_tags):
            self.counts["tags deleted by a person"] += 1
            self._deleted_tags.add(name := self.chance.choice(live))
            await self._push(f":refs/tags/{name}")

    async def _request(self):
        if self.chance.random() < 0.15:  # leave room for the schedule
            return
        if self.chance.random() < 0.35:
            await self._request_from_ci()
            return
        user = self.chance.choice([REQUESTER, MEMBER])
        await self._send(self.world.signed(command_payload(self.world.slack, user, CHANNEL, "release anyway")))
        await self._await_a_card("Approve")

    async def _request_from_ci(self):
        """A job sends its request twice at once, and earlier jobs are run again."""
        earlier, key = list(self.api_answers), self._new_key()
        await asyncio.gather(self._post(key), self._post(key))
        for old_key in self.chance.sample(earlier, min(2, len(earlier))):
            await self._post(old_key)
        await self._await_a_card("Approve")

    async def _kill_during_an_api_request(self):
        """Kill a server. Sometimes a job is calling the API just then, and tries again after a new commit."""
        if self.chance.random() < 0.6:
            await self._replace_a_server()
            return
        call = asyncio.create_task(self._post(key := self._new_key()))
        await asyncio.sleep(self.chance.choice([0.02, 0.1, 0.3]))
        await self._replace_a_server()
        await call
        await asyncio.to_thread(self.world.work.commit, f"fix: after {key}")
        await self._push("main")
        await self._post(key)

    def _new_key(self):
        key = f"job-{len(self.api_answers)}"
        self.api_answers[key] = set()
        return key

    async def _post(self, key):
        """The note holds the key, so that a request can be traced to it even if the answer is lost."""
        url = f"{self.chance.choice(self._servers).url}/api/v1/projects/api/requests"
        headers = {"Authorization": f"Bearer {self._ci_token}", "Idempotency-Key": key}
        try:
            async with self.world.http.post(url, json={"anyway": True, "note": key}, headers=headers) as response:
                self.counts[f"API {response.status}s"] += 1
                if response.ok:
                    self.api_answers[key].add((await response.json())["id"])
        except (aiohttp.ClientError, TimeoutError):
            self.counts["API answers lost"] += 1

    async def _await_a_card(self, label):
        with suppress(AssertionError):
            await eventually(lambda: self._cards(label), 2)

    def _cards(self, label):
        return [
            each
            for each in self.world.slack.messages
            if any(button["text"]["text"] == label for button in buttons_of(each))
        ]

    async def _click(self, label, *users):
        for card in self._cards(label)[-1:]:
            clicks = [self.world.click_payload(card, label, user) for user in users]
            if label == "Approve":
                self.approvers_clicked[clicks[0]["actions"][0]["value"].split()[0]].update(users)
            self.counts["clicks"] += len(clicks)
            await asyncio.gather(*(self._send(self.world.signed(click)) for click in clicks))

    async def _approve(self):
        await self._click("Approve", APPROVER, *self.chance.choice([[], [], [SECOND], [APPROVER], [REQUESTER]]))

    async def _approve_again(self):
        await self._click("Approve", SECOND)

    async def _meddle(self):
        await self._click(*self.chance.choice([("Approve", MEMBER), ("Approve", REQUESTER), ("Reject", SECOND)]))

    async def _freeze(self):
        text = self.chance.choice(['freeze 1s "short"', 'freeze 3s "long"', 'freeze 3s "long"', "unfreeze"])
        await self._send(self.world.signed(command_payload(self.world.slack, APPROVER, CHANNEL, text)))

    async def _book_a_freeze(self):
        """It starts so soon that the start often falls between a vote and its push, or into a restart."""
        text = f"freeze from {self.chance.choice([0.2, 1, 2])}s for 3s planned work"
        await self._send(self.world.signed(command_payload(self.world.slack, APPROVER, CHANNEL, text)))
        if self.chance.random() < 0.25:
            numbers = [re.search(r"booking (\d+)", words(each)) for each in self.world.slack.messages]
            newest = max((int(each[1]) for each in numbers if each), default=0) + self.chance.choice([0, 1])
            payload = command_payload(self.world.slack, APPROVER, CHANNEL, f"unfreeze booking {newest}")
            await self._send(self.world.signed(payload))

    async def _free_a_held_card(self):
        await self._click(self.chance.choice(["Release despite the freeze", "Release now"]), SECOND)

    async def _override(self):
        await self._await_a_card("Release despite the freeze")
        await self._click("Release despite the freeze", SECOND)

    def _newest_tags(self):
        fields = "--format=%(refname:strip=2) %(*objectname)"
        listed = self.world.remote.git("for-each-ref", "--sort=-taggerdate", "--count=2", fields, "refs/tags")
        return [pair for line in listed.splitlines() if len(pair := line.split()) == 2]

    async def _report_pipelines(self):
        """For the newest tags: start a run, end one, or run it again."""
        runs = {each["head_branch"]: each for each in self.github.workflow_runs}
        for tag, commit in self._newest_tags():
            run = runs.get(tag) or self.github.run_for(tag, commit, None)
            if run["conclusion"] != "success" and self.chance.random() < 0.6:
                run |= {"status": "completed", "conclusion": self.chance.choice(["success", "failure"])}

    async def _retry(self):
        await self._click("Retry", APPROVER)
