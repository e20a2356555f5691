import asyncio
import os
import sqlite3
import statistics
import subprocess
from contextlib import closing, contextmanager

import psutil

from tests.benchmarks.bench import report, run_quietly
from tests.benchmarks.fleet import ready, slow_host, sync_rate
from tests.benchmarks.wrk import tag_webhook, wrk
from tests.support.postgres import Postgres
from tests.support.world import WEBHOOK_SECRET

PROBOT, SQLITE = "probot@14.3.2", "libsql@0.5.22"
PROBOT_APP = """
import { createServer } from "node:http";
import Database from "libsql";
import { createNodeMiddleware, Probot } from "probot";
const settings = { githubToken: "unused", secret: process.env.SECRET, baseUrl: "http://127.0.0.1:9", logLevel: "warn" };
let onPush = async () => {};
if (process.env.DATABASE) {  // all that arrives in one turn of the loop shares a commit
  const db = new Database(process.env.DATABASE);
  db.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE deliveries (id, ref, target, actor)");
  const insert = db.prepare("INSERT INTO deliveries VALUES (?, ?, ?, ?)");
  const store = db.transaction((batch) => batch.forEach(([row]) => insert.run(row)));
  let waiting = [];
  const commit = () => {
    const batch = waiting;
    waiting = [];
    store(batch);
    batch.forEach(([, answer]) => answer());
  };
  onPush = ({ id, payload }) => new Promise((answer) => {
    if (waiting.push([[id, payload.ref, payload.after, payload.sender.login], answer]) === 1) setImmediate(commit);
  });
}
const app = (probot) => probot.on("push", onPush);
const handle = await createNodeMiddleware(app, { probot: new Probot(settings), webhooksPath: "/webhooks" });
const server = createServer(handle).listen(0, "127.0.0.1", () => console.log(server.address().port));
"""


@contextmanager
def probot(bench, database=""):
    folder = bench.scratch / "probot"
    if not (folder / "node_modules" / "libsql").exists():
        folder.mkdir(exist_ok=True)
        run_quietly("npm", "install", "--prefix", folder, "--no-audit", "--no-fund", PROBOT, SQLITE)
    (folder / "app.mjs").write_text(PROBOT_APP)
    env = {**os.environ, "SECRET": WEBHOOK_SECRET, "NODE_ENV": "production", "DATABASE": str(database)}
    with subprocess.Popen(["node", "app.mjs"], cwd=folder, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield f"http://127.0.0.1:{int(process.stdout.readline())}", process.pid
        finally:
            process.kill()


def megabytes(pid):
    return psutil.Process(pid).memory_info().rss / 1e6


async def webhooks_beside_probot(bench):
    """Signed tag webhooks on 64 connections; the median of eleven 2 s turns each, after a warm-up."""
    async with bench.world(100) as world:
        server = await world.spawn()
        await world.greetings()
        with probot(bench) as empty, probot(bench, world.folder / "probot.db") as durable:
            ours, peers = [], {"Probot storing each": (*durable, []), "Probot storing nothing": (*empty, [])}
            for seconds in (3, *[2] * 11):  # short turns, so that all three meet the same drift of the machine
                ours.append(await wrk(world.folder, server.url, seconds))
                for url, _, loads in peers.values():
                    loads.append(await wrk(world.folder, url, seconds))
            for peer, (_, pid, theirs) in peers.items():
                for label, unit in (("rate", "a second"), ("p99_ms", "ms")):
                    mine, its = (
                        statistics.median(getattr(each, label) for each in loads[1:]) for loads in (ours, theirs)
                    )
                    report(label.removesuffix("_ms"), mine, unit, peer, its)
                report("memory", megabytes(server.popen.pid), "MB", peer, megabytes(pid))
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
                loads = await asyncio.gather(*(wrk(world.folder, each.url, 10, 64 // number) for each in servers))
                for server in servers:
                    await server.terminate()
                world.top["poll_seconds"] = 0.01
                slow_host(world, 200, 0)
                servers = [await world.spawn() for _ in range(number)]
                await ready(world, 300)
                figures[number] = (
                    sum(each.rate for each in loads),
                    max(each.p99_ms for each in loads),
                    await sync_rate(world, servers, 10),
                )
    finally:
        postgres.remove()
    for index, (label, unit) in enumerate((("webhooks", "a second"), ("p99", "ms"), ("syncs", "a second"))):
        report(f"two replicas, {label}", figures[2][index], unit, "one", figures[1][index])
