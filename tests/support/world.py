"""A team, its Slack, its repository and its bot: what scenarios, the chaos run and benchmarks act on."""

import asyncio
import inspect
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import cache
from pathlib import Path

import aiohttp

from bot.config.environment import Settings
from bot.config.scalver_toml import load_config
from bot.store import audit_log, outbox, repositories
from bot.store.backends import connect
from handlers.http.listener import bind, listening
from handlers.sandbox import senders
from handlers.server import running
from tests.support.forges import sign
from tests.support.repos import IDENTITY, START, Repo
from tests.support.slack import Slack, words

CHANNEL, ELSEWHERE = "C0RELEASES", "C0ELSEWHERE"
REQUESTER, APPROVER, SECOND, MEMBER = "U0REQUESTER", "U0APPROVER", "U0SECOND", "U0MEMBER"
SIGNING_SECRET, WEBHOOK_SECRET = "signing-secret-5d1c", "webhook-secret-9e7a"
ALL_REFS = ("refs/heads/*", "refs/tags/*")
# SCALVER_COMMAND points the tests that start processes at another installation.
SCALVER = [os.environ.get("SCALVER_COMMAND") or str(Path(sys.executable).with_name("scalver"))]


async def eventually(condition, seconds=30, describe=None):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while True:
        value = condition()
        if value := await value if inspect.isawaitable(value) else value:
            return value
        assert time.monotonic() < deadline, describe() if describe else "it never happened"
        await asyncio.sleep(0.02)


def executed(args, environment, stdout, stderr):
    with stdout.open("ab") as out, stderr.open("ab") as err:
        return subprocess.Popen([*SCALVER, *args], stdout=out, stderr=err, env=environment)


class Process:
    """`scalver serve` as a real process."""

    def __init__(self, world, log):
        self.log, self.url = log, None
        log.write_bytes(b"")
        self.popen = world.launcher(["serve", "--config", world.config_file], world.child_environment(), log, log)

    def events(self):
        return [json.loads(line) for line in self.log.read_text().split("\n")[:-1] if line.startswith("{")]

    async def logged(self, event):
        def found():
            matching = [each for each in self.events() if each["event"] == event]
            assert matching or self.popen.poll() is None, self.log.read_text()
            return matching

        return (await eventually(found, 90, self.log.read_text))[-1]

    async def listening(self):
        self.url = f"http://{(await self.logged('listening'))['address']}"
        return self

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    async def terminate(self):
        self.popen.send_signal(signal.SIGTERM)
        return await asyncio.to_thread(self.popen.wait, 40)


def _add_history(work, tags):
    work.release(*tags)
    work.commit("feat: export orders")
    work.git("push", "--quiet", "origin", *ALL_REFS)


@cache
def _first_history(tags):
    """A new world's two repositories and its clock after `_add_history`. Most scenarios start with the same tags."""
    with tempfile.TemporaryDirectory() as folder:
        world = World(folder)
        _add_history(world.work, tags)
        work, remote = world.work.snapshot(), world.remote.snapshot()
        del work[".git/config"], remote["config"]  # Each world keeps its own settings.
        return work, remote, world.work.clock


class World:
    def __init__(self, folder, database=None, launcher=executed):
        self.folder, self.launcher = Path(folder), launcher
        self.remote = Repo.create(self.folder / "acme" / "api.git", bare=True)
        self.work = Repo.create(self.folder / "work")
        with (self.work.path / ".git" / "config").open("a") as config:
            config.write(f'[remote "origin"]\nurl = {self.remote.url}\nfetch = +refs/heads/*:refs/remotes/origin/*\n')
        self.slack = Slack()
        self.slack.channels |= {CHANNEL: None, ELSEWHERE: None}
        for user in (REQUESTER, APPROVER, SECOND, MEMBER):
            self.slack.add_user(user, user[2:].title())
        self.config_file = self.folder / "scalver.toml"
        self.top = {"listen": "127.0.0.1:0", "commands_per_minute": 10**6}
        self.project = {"name": "api", "url": self.remote.url, "channel": CHANNEL, "approvers": [APPROVER, SECOND]}
        self.projects, self.defaults = [self.project], {}
        self.environment = {
            "SLACK_BOT_TOKEN": self.slack.token,
            "SLACK_SIGNING_SECRET": SIGNING_SECRET,
            "SCALVER_WEBHOOK_SECRET": WEBHOOK_SECRET,
            "GITHUB_API_URL": "http://127.0.0.1:9",
            **({"SCALVER_DATABASE_URL": database} if database else {}),
        }
        self.url, self.bot, self.processes = None, None, []
        self.sqlite_template = None  # A migrated database, which saves the first start from running the migrations.
        self._read, self._stack, self._bot_stack = set(), AsyncExitStack(), AsyncExitStack()

    async def __aenter__(self):
        self.http = await self._stack.enter_async_context(aiohttp.ClientSession())
        self.slack.url = await self.host(self.slack.routes())
        self.environment["SLACK_API_URL"] = f"{self.slack.url}/api/"
        return self

    async def __aexit__(self, *_):
        for process in self.processes:
            process.kill()
        await self.stop()
        await self._stack.aclose()

    async def host(self, routes):
        listener = bind("127.0.0.1", 0)
        await self._stack.enter_async_context(listening(routes, listener))
        return f"http://127.0.0.1:{listener.getsockname()[1]}"

    # The bot

    def write_config(self):
        def table(values):
            return "".join(f"{key} = {json.dumps(value)}\n" for key, value in values.items())

        defaults = f"[defaults]\n{table(self.defaults)}" if self.defaults else ""
        projects = "".join(f"[[project]]\n{table(each)}" for each in self.projects)
        self.config_file.write_text(table(self.top) + defaults + projects)

    def settings(self):
        return Settings(load_config(self.config_file), self.environment)

    def child_environment(self):
        ours = ("SLACK_", "SCALVER_", "GITHUB_")
        return (
            {name: value for name, value in os.environ.items() if not name.startswith(ours)}
            | IDENTITY
            | self.environment
        )

    async def start(self, *tags, **project):
        """Release `tags`, add a commit, and run the bot in this process until it has introduced itself."""
        self.prepare(*tags, **project)
        await self.restart()
        return await self.greetings()

    async def start_process(self, *tags, **project):
        self.prepare(*tags, **project)
        process = await self.spawn()
        await self.greetings()
        return process

    def prepare(self, *tags, **project):
        if self.work.clock == self.remote.clock == START:  # No git command has run in either repository.
            work, remote, self.work.clock = _first_history(tags)
            self.work.restore(work)
            self.remote.restore(remote)
        else:
            _add_history(self.work, tags)
        self.project |= project
        self.write_config()

    async def greetings(self):
        channels = {each.get("channel") for each in self.projects}
        return [await self.hears("Now watching") for _ in channels][-1]

    def _copy_sqlite_template(self):
        template, self.sqlite_template = self.sqlite_template, None
        if template and not (data := self.folder / "data").exists():
            data.mkdir()
            shutil.copy(template, data / "scalver.db")

    async def restart(self):
        await self.stop()
        self.write_config()
        self._copy_sqlite_template()
        listener = bind("127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self.server = await self._bot_stack.enter_async_context(running(self.settings(), listener))
        self.bot = self.server.bot

    async def reload(self, process=None, **project):
        """As SIGHUP does, on a process or on the bot in this one."""
        self.project |= project
        self.write_config()
        if process is None:
            await self.server.reload(self.settings())
        else:
            assert await self.try_reload(process), process.log.read_text()

    async def try_reload(self, process):
        def reloads():
            return [each["event"] for each in process.events() if each["event"].startswith("configuration")]

        before = len(reloads())
        process.popen.send_signal(signal.SIGHUP)
        return await eventually(lambda: reloads()[before:]) == ["configuration reloaded"]

    async def stop(self):
        await self._bot_stack.aclose()

    def launch(self):
        self._copy_sqlite_template()
        self.processes.append(Process(self, self.folder / f"server-{len(self.processes)}.log"))
        return self.processes[-1]

    async def spawn(self):
        process = await self.launch().listening()
        self.url = process.url
        return process

    async def command_line(self, *args):
        self.write_config()
        with tempfile.TemporaryDirectory() as folder:
            outputs = Path(folder, "stdout"), Path(folder, "stderr")
            process = self.launcher([*args, "--config", self.config_file], self.child_environment(), *outputs)
            try:
                status = await asyncio.to_thread(process.wait)
            finally:
                process.kill()
            return subprocess.CompletedProcess(args, status, *(each.read_text() for each in outputs))

    async def trail(self):
        """The start of it, without the cost of a process."""
        return await self.query(audit_log.page, 0)

    async def exported_trail(self):
        done = await self.command_line("log")
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    async def get(self, path, to=None):
        async with self.http.get((to or self.url) + path) as response:
            return response.status, await response.text()

    async def metric(self, name, to=None):
        lines = (await self.get("/metrics", to))[1].splitlines()
        return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith((f"{name} ", f"{name}{{")))

    @asynccontextmanager
    async def database(self):
        """The bot's database, from outside."""
        settings = self.settings()
        db = connect(settings.database, settings.network)
        try:
            yield db
        finally:
            await db.close()

    async def query(self, query, *arguments):
        async with self.database() as db:
            return await db.read(query, *arguments)

    async def settle(self):
        """Wait for one more sync, by any replica, and for all that it has to say."""
        await self.webhook()
        key = self.settings().config.projects[0].repository_key

        async def hinted():
            return not await db.read(repositories.has_late_hints, key)

        async def quiet():
            await asyncio.sleep(0.05)
            return (await db.read(repositories.get, key)).served >= ticket and not await db.read(outbox.depth)

        async with self.database() as db:
            await eventually(hinted)
            ticket = (await db.read(repositories.get, key)).hints
            await eventually(quiet)

    # The repository

    def push(self, *refspecs):
        self.work.git("push", "--quiet", "origin", *(refspecs or ALL_REFS))

    async def push_tag(self, name):
        self.work.release(name)
        self.push("main", name)
        await self.webhook(f"refs/tags/{name}", self.work.git("rev-parse", f"refs/tags/{name}"))

    def signed_webhook(self, ref="refs/heads/main", after="0" * 40, repository=None):
        return senders.from_github(WEBHOOK_SECRET, repository or self.project.get("repository", "acme/api"), ref, after)

    async def webhook(self, *change, **more):
        assert (await self.send(self.signed_webhook(*change, **more)))[0] == 202

    async def ci_event(self, commit):
        """GitHub's webhook for a workflow run on this commit."""
        payload = {"workflow_run": {"head_sha": commit}, "repository": {"full_name": "acme/api"}}
        assert (await self.send(sign("github", "workflow_run", payload, WEBHOOK_SECRET)))[0] == 202

    # Slack

    async def send(self, signed, to=None):
        return await signed.send(self.http, to or self.url)

    def signed(self, payload):
        return senders.from_slack(SIGNING_SECRET, senders.encode(payload))

    async def deliver(self, payload, to=None):
        if "SLACK_APP_TOKEN" in self.environment:
            return await self.slack.send_envelope(payload)
        status, text = await self.send(self.signed(payload), to)
        assert status == 200, text
        return text and json.loads(text)

    async def say(self, text, user=REQUESTER, channel=CHANNEL, to=None):
        """The private answer to `/scalver text`."""
        ack = await self.deliver(senders.command_payload(self.slack, user, channel, text), to)
        assert ack["response_type"] == "ephemeral"
        if ack["text"].startswith("Working on it"):
            return await self.hears("", private_to=user)
        answer = self.slack.post(channel, ack, only_for=user)
        self._read.add(answer.ts)
        return answer

    def click_payload(self, message, label, user=APPROVER):
        button = next(each for each in senders.buttons_of(message) if each["text"]["text"] == label)
        return senders.click_payload(self.slack, user, message, button)

    async def click(self, message, label, user=APPROVER, to=None):
        await self.deliver(self.click_payload(message, label, user), to)

    async def request(self, options="", user=REQUESTER):
        """The card for a new request."""
        answer = await self.say(f"release {options}", user)
        assert "Requested" in answer.text, words(answer)
        return await self.hears("Requested by")

    def commit(self, subject="fix: a leak", files=None):
        self.work.commit(subject, files)
        self.push()

    async def thread(self, parent, text):
        """The reply to `parent` that has `text`."""

        def found():
            replies = (each for each in self.slack.messages if each.thread_ts == parent.ts)
            return next((each for each in replies if text in words(each)), None)

        reply = await eventually(found, describe=lambda: f"{text!r}: {[words(each) for each in self.unread()]}")
        self._read.add(reply.ts)
        return reply

    async def submit(self, text, user=APPROVER):
        dialog = await eventually(lambda: self.slack.dialogs.pop(user, None))
        return await self.deliver(senders.dialog_payload(user, dialog, text))

    def mark_read(self):
        self._read.update(message.ts for message in self.slack.messages)

    def unread(self):
        return [message for message in self.slack.messages if message.ts not in self._read]

    async def hears(self, text, private_to=None, seconds=30):
        """The first unread message that has `text`."""

        def found():
            return next((each for each in self.unread() if each.only_for == private_to and text in words(each)), None)

        message = await eventually(
            found, seconds, describe=lambda: f"{text!r} is not in {[words(each) for each in self.unread()]}"
        )
        self._read.add(message.ts)
        return message

    async def shows(self, card, text):
        await eventually(lambda: text in words(card), describe=lambda: f"{text!r} is not in {words(card)!r}")

    async def open_home(self, user):
        with suppress(KeyError):
            del self.slack.homes[user]
        await self.deliver(senders.home_payload(user))
        return words(await eventually(lambda: self.slack.homes.get(user)))
