import asyncio
import os
import sqlite3
import statistics
import subprocess
import time
from contextlib import closing, contextmanager

import psutil

from tests.benchmarks.bench import report, run_quietly
from tests.benchmarks.scale import add_projects
from tests.benchmarks.wrk import tag_webhook, wrk
from tests.support.postgres import Postgres
from tests.support.world import WEBHOOK_SECRET, eventually

PROBOT = "probot@14.3.2"
PROBOT_APP = """
import { createServer } from "node:http";
import { createNodeMiddleware, Probot } from "probot";
const settings = { githubToken: "unused", secret: process.env.SECRET, baseUrl: "http://127.0.0.1:9", logLevel: "warn" };
const empty = (app) => app.on("push", async () => {});
const handle = await createNodeMiddleware(empty, { probot: new Probot(settings), webhooksPath: "/webhooks" });
const server = createServer(handle).listen(0, "127.0.0.1", () => console.log(server.address().port));
"""


@contextmanager
def probot(bench):
    folder = bench.scratch / "probot"
    if not (folder / "node_modules").exists():
        folder.mkdir(exist_ok=True)
        run_quietly("npm", "install", "--prefix", folder, "--no-audit", "--no-fund", PROBOT)
    (folder / "app.mjs").write_text(PROBOT_APP)
    env = {**os.environ, "SECRET": WEBHOOK_SECRET, "NODE_ENV": "production"}
    with subprocess.Popen(["node", "app.mjs"], cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield f"http://127.0.0.1:{int(process.stdout.readline())}", process.pid
        finally:
            process.kill()


def megabytes(pid):
    return psutil.Process(pid).memory_info().rss / 1e6


async def webhooks_beside_probot(bench):
    """Signed tag webhooks on 64 connections; the median of three 10 s turns each, after a warm-up."""
    async with bench.world(100) as world:
        server = await world.spawn()
        await world.greetings()
        with probot(bench) as (peer_url, peer_pid):
            ours, theirs = [], []
            for seconds in (5, 10, 10, 10):
                ours.append(await wrk(world.folder, server.url, seconds))
                theirs.append(await wrk(world.folder, peer_url, seconds))
            for label, unit in (("rate", "a second"), ("p99_ms", "ms")):
                mine, peers = (
                    statistics.median(getattr(each, label) for each in loads[1:]) for loads in (ours, theirs)
                )
                report(label.removesuffix("_ms"), mine, unit, PROBOT, peers)
            report("memory", megabytes(server.popen.pid), "MB", PROBOT, megabytes(peer_pid))
        server.kill()
        with closing(sqlite3.connect(world.folder / "data" / "scalver.db")) as database:
            [stored] = database.execute("SELECT sum(json_array_length(pushes)) FROM deliveries").fetchone()
        answered = sum(each.answered for each in ours)
        assert stored >= answered
        print(f"  {answered:,} answered with 202, {stored:,} stored, {len(tag_webhook().body):,} bytes each")


async def replicas(bench):
    """One replica and two on PostgreSQL: webhooks on 64 connections in all, then 200 projects polled flat out."""
    postgres, figures = Postgres(), {}
    try:
        for number in (1, 2):
            async with bench.world(100, postgres.new_database()) as world:
                servers = [await world.spawn() for _ in range(number)]
                await world.greetings()
                loads = await asyncio.gather(*(wrk(world.folder, each.url, 15, 64 // number) for each in servers))
                for server in servers:
                    await server.terminate()
                add_projects(world, 200)
                world.top["poll_seconds"] = 0.01
                world.write_config()
                servers = [await world.spawn() for _ in range(number)]
                figures[number] = (
                    sum(each.rate for each in loads),
                    max(each.p99_ms for each in loads),
                    await _sync_rate(world, servers),
                )
    finally:
        postgres.remove()
    for index, (label, unit) in enumerate((("webhooks", "a second"), ("p99", "ms"), ("syncs", "a second"))):
        report(f"two replicas, {label}", figures[2][index], unit, "one", figures[1][index])


async def _sync_rate(world, servers):
    async def syncs():
        total = 0
        for server in servers:
            world.url = server.url
            total += await world.metric("scalver_syncs_total")
        await asyncio.sleep(1)
        return total, time.perf_counter()

    async def warm():
        return (await syncs())[0] > 1500

    await eventually(warm, 300)
    before, started = await syncs()
    await asyncio.sleep(15)
    after, ended = await syncs()
    return (after - before) / (ended - started)
