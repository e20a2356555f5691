import asyncio
import shutil
import statistics
import time

import psutil

from tests.benchmarks.bench import report, run_quietly, timed
from tests.support.world import SCALVER


async def audit_and_first_sync(bench):
    """`scalver audit` as a process, and from listening to the first sync's summary; the median of three."""
    audits, syncs = {10_000: [], 100_000: []}, {10_000: [], 100_000: []}
    for _ in range(3):
        for tags in audits:
            audits[tags].append(timed(run_quietly, *SCALVER, "audit", "--repo", bench.repository(tags).path))
            async with bench.world(tags) as world:
                await world.spawn()
                started = time.perf_counter()
                await world.hears(f"It has {tags:,} tags", seconds=300)
                syncs[tags].append(time.perf_counter() - started)
    for label, seconds in (("audit", audits), ("first sync", syncs)):
        report(
            f"{label}, 100,000 tags",
            statistics.median(seconds[100_000]),
            "s",
            "10,000",
            statistics.median(seconds[10_000]),
        )


def add_projects(world, number):
    """Each with its own copy of the remote, and its own channel."""
    world.projects.clear()
    for index in range(number):
        path = shutil.copytree(world.remote.path, world.folder / "many" / f"{index}.git")
        world.slack.channels[f"C{index}"] = None
        world.projects.append({**world.project, "name": f"p{index}", "url": path.as_uri(), "channel": f"C{index}"})


async def idle_projects(bench):
    """1,000 projects of 20 tags each, polled for 10,000 syncs after the first two rounds."""
    async with bench.world(20) as world:
        await (await world.spawn()).terminate()  # only the start that creates a database loads Alembic
        add_projects(world, 1000)
        world.top["poll_seconds"] = 20
        world.write_config()
        server = psutil.Process((await world.spawn()).popen.pid)
        for mark in (2000, 7000, 12_000):
            while await world.metric("scalver_syncs_total") < mark:
                await asyncio.sleep(2)
            # The least of many looks, since a sync under way has pipes and children of its own.
            looks = []
            for _ in range(200):
                looks.append((server.num_fds(), len(server.children())))
                await asyncio.sleep(0.05)
            descriptors, children = map(min, zip(*looks, strict=True))
            memory = server.memory_info().rss / 1e6
            print(
                f"  after {mark:,} syncs: {memory:.1f} MB, {descriptors} descriptors, {children} children", flush=True
            )
        assert await world.metric('scalver_syncs_total{outcome="failed"}') == 0
