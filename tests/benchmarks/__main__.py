"""`make bench`: runs the benchmarks on loopback. Where a figure has a peer, both come from the same run."""

import argparse
import asyncio
import os
import platform
import tempfile
from pathlib import Path

from tests.benchmarks import command_line, fleet, latency, load, long_history, rate_limit, scale
from tests.benchmarks.bench import Bench
from tests.support import world

BENCHMARKS = {
    "cli": command_line.next_beside_peers,
    "notes": command_line.notes_beside_git_cliff,
    "history": long_history.beside_git_log,
    "webhooks": load.durable_webhooks,
    "next": latency.slash_next,
    "warning": latency.webhook_to_warning,
    "approve": latency.click_to_tag,
    "calls": rate_limit.calls_while_waiting,
    "audit": scale.audit_and_first_sync,
    "polls": fleet.polls_with_latency,
    "fleet": fleet.ten_thousand,
    "replicas": load.replicas,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; default: all")
parser.add_argument("--scratch", type=Path, help="keep the peers and repositories here between runs")
options = parser.parse_args()
if unknown := set(options.names) - set(BENCHMARKS):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

with tempfile.TemporaryDirectory(prefix="scalver-bench-") as temporary:
    bench = Bench((options.scratch or Path(temporary)).resolve())
    world.SCALVER[:] = [str(bench.install_scalver())]
    print(f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}")
    for name in options.names or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        asyncio.run(BENCHMARKS[name](bench))
