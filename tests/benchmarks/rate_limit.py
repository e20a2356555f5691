import asyncio
import secrets
import time

from tests.benchmarks.bench import report
from tests.support.github import GitHub

SECONDS, WEBHOOKS_A_SECOND = 120, 2


async def calls_while_waiting(bench):
    """GitHub calls for one approved request whose checks keep running, while webhooks report on other commits."""
    async with bench.world() as world:
        github = await GitHub.behind(world)
        await world.start_process("v1.2025.0", require_checks=True)
        github.run_for("main", world.work.git("rev-parse", "HEAD"), None, jobs=[("test", None)])
        await world.click(card := await world.request(), "Approve")
        await world.shows(card, "when the checks pass")
        report("counted calls until it waits", github.counted_calls, "calls")
        calls, counted, until = len(github.requests), github.counted_calls, time.monotonic() + SECONDS
        while time.monotonic() < until:
            await world.ci_event(secrets.token_hex(20))
            await asyncio.sleep(1 / WEBHOOKS_A_SECOND)
        report("counted calls while it waits", (github.counted_calls - counted) * 3600 / SECONDS, "an hour")
        report("all calls, with the free 304s", (len(github.requests) - calls) * 3600 / SECONDS, "an hour")
