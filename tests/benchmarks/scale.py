import statistics
import tempfile
import time

from tests.benchmarks.bench import report, run_quietly, timed
from tests.support.world import SCALVER


async def audit_and_first_sync(bench):
    """`scalver audit` as a process, and from listening to the first sync's summary; the median of three."""
    audits, syncs = {10_000: [], 100_000: []}, {10_000: [], 100_000: []}
    clones = []
    for _ in range(3):
        clones.append(timed_clone(bench.repository(100_000)))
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
    first_sync = statistics.median(syncs[100_000])
    report("first sync, 100,000 tags", first_sync, "s", "their audit", statistics.median(audits[100_000]))
    report("of which `git clone`", statistics.median(clones), "s")


def timed_clone(repo):
    with tempfile.TemporaryDirectory(dir=repo.path.parent) as folder:
        return timed(repo.clone, folder, "--bare", "--filter=blob:none")
