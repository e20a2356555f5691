"""`make chaos`: people use the bot while it, Slack, git and the database keep failing. Do the promises hold?"""

import argparse
import asyncio
import shutil
import sys
import tempfile

from tests.chaos.promises import broken_promises
from tests.chaos.storm import Storm
from tests.support.github import GitHub
from tests.support.postgres import Postgres
from tests.support.world import World


async def run(name, kills, seed):
    postgres = Postgres() if name == "postgresql" else None
    folder = tempfile.mkdtemp(prefix="scalver-chaos-")
    print(f"{name}: the logs and repositories are in {folder}. They are kept if the run fails.", flush=True)
    try:
        async with World(folder, postgres and postgres.new_database()) as world:
            storm = Storm(world, await GitHub.behind(world), postgres, seed)
            await storm.blow(kills)
            broken = await broken_promises(storm)
    finally:
        if postgres:
            postgres.remove()
    print(f"\n{name}, seed {seed}")
    for what, number in sorted(storm.counts.items()):
        print(f"{number:7,}  {what}")
    print(*broken or ["Every promise holds."], sep="\n", flush=True)
    if not broken:
        shutil.rmtree(folder)
    return not broken


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--kills", type=int, default=200, help="for each database")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--database", choices=["sqlite", "postgresql"], action="append")
options = parser.parse_args()
results = [asyncio.run(run(name, options.kills, options.seed)) for name in options.database or ["sqlite", "postgresql"]]
sys.exit(not all(results))
