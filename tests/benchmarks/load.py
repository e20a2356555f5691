import asyncio
import sqlite3
import statistics
from contextlib import closing

import psutil

from tests.benchmarks.bench import report
from tests.benchmarks.fleet import ready, slow_host, sync_rate
from tests.benchmarks.wrk import tag_webhook, wrk
from tests.support.postgres import Postgres


def megabytes(pid):
    return psutil.Process(pid).memory_info().rss / 1e6


async def durable_webhooks(bench):
    """Signed tag webhooks on 64 connections; the median of eleven 2 s runs, after a warm-up."""
    async with bench.world(100) as world:
        server = await world.spawn()
        await world.greetings()
        warm_up = await wrk(world.folder, server.url, 3)
        loads = [await wrk(world.folder, server.url, 2) for _ in range(11)]
        report("rate", statistics.median(each.rate for each in loads), "a second")
        report("p99", statistics.median(each.p99_ms for each in loads), "ms")
        report("memory", megabytes(server.popen.pid), "MB")
        server.kill()
        with closing(sqlite3.connect(world.folder / "data" / "scalver.db")) as database:
            [stored] = database.execute("SELECT sum(json_array_length(pushes)) FROM deliveries").fetchone()
        answered = sum(each.answered for each in (warm_up, *loads))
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
