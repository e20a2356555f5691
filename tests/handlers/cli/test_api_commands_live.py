"""`scalver request` and `scalver status` against the real bot."""

import asyncio
import json
import os
import subprocess
import sys
from contextlib import asynccontextmanager
from pathlib import Path

from tests.support.world import APPROVER

TOKEN = "ci-token-" + "7" * 32
JOB = {"CI_JOB_URL": "https://gitlab.example/p/-/jobs/8", "CI_PIPELINE_ID": "5", "CI_JOB_NAME": "release"}


@asynccontextmanager
async def command(world, *args, token=TOKEN):
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(Path(__file__).parents[3]), **JOB}
    environment |= {"SCALVER_SERVER_URL": world.url, "SCALVER_CI_TOKEN": token}
    options = {"env": environment, "cwd": world.folder / "work", "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = await asyncio.create_subprocess_exec(sys.executable, "-m", "handlers.cli", *args, **options)
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


async def finished(process):
    stdout, stderr = await process.communicate()
    return subprocess.CompletedProcess([], process.returncode, stdout.decode(), stderr.decode())


async def run(world, *args, **more):
    async with command(world, *args, **more) as process:
        return await finished(process)


async def test_a_wait_survives_a_restart_and_a_retried_job_gets_the_same_tag(world):
    world.environment["API_CI_TOKEN"] = TOKEN
    bot = await world.start_process(ci_token_env="API_CI_TOKEN")
    world.top["listen"] = world.url.removeprefix("http://")
    world.write_config()

    async with command(world, "request", "api", "--wait") as waiting:
        assert b"Request 1" in await waiting.stderr.readline()
        card = await world.hears("Requested by")
        bot.kill()
        assert b"Trying again" in await waiting.stderr.readline()
        await world.spawn()
        await world.click(card, "Approve")
        done = await finished(waiting)

    assert done.returncode == 0, done.stderr
    assert done.stdout == world.remote.git("tag") + "\n"
    assert (await run(world, "request", "api", "--wait")).stdout == done.stdout


async def test_status_shows_the_request_and_fails_during_a_freeze(world):
    world.environment["API_CI_TOKEN"] = TOKEN
    await world.start(ci_token_env="API_CI_TOKEN")
    opened = json.loads((await run(world, "request", "api", "--json", "--pre", "rc")).stdout)["request"]

    before = await run(world, "status", "api", "--fail-if-frozen")
    await world.say("freeze for 2 hours checkout is down", APPROVER)
    during = await run(world, "status", "api", "--fail-if-frozen")

    assert before.returncode == 0, before.stderr
    assert opened["tag"] in before.stdout
    assert during.returncode == 1
    assert "checkout is down" in during.stdout


async def test_a_refusal_and_a_wrong_token_have_different_exit_statuses(world):
    world.environment["API_CI_TOKEN"] = TOKEN
    await world.start(ci_token_env="API_CI_TOKEN")

    assert (await run(world, "request", "api", "--ref", "missing")).returncode == 1
    assert (await run(world, "request", "api", token="x" * 32)).returncode == 2
