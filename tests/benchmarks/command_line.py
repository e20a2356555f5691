import shutil

from tests.benchmarks.bench import median_ms, report, run_quietly, timed
from tests.support.world import SCALVER

BUMPVER, SEMANTIC_RELEASE = "bumpver==2026.1132", "python-semantic-release==10.7.0"
BUMPVER_CONFIG = """[bumpver]
current_version = "v1.20150101.0"
version_pattern = "vMAJOR.YYYY0M0D.INC0"
[bumpver.file_patterns]
"bumpver.toml" = ['current_version = "{version}"']
"""


async def next_beside_peers(bench):
    """`scalver next` as a whole process, in a clone with 10,000 commits and 570 tags."""
    shutil.rmtree(bench.scratch / "checkout", ignore_errors=True)
    checkout = bench.repository(570, 10_000).clone(bench.scratch / "checkout")
    checkout.git("remote", "set-url", "origin", "https://127.0.0.1:9/acme/api.git")  # one peer insists on a web address
    (checkout.path / "bumpver.toml").write_text(BUMPVER_CONFIG)
    commands = {
        "scalver": [*SCALVER, "next"],
        BUMPVER: [bench.pip_install("bumpver", BUMPVER) / "bumpver", "update", "--dry", "--no-fetch"],
        SEMANTIC_RELEASE: [bench.pip_install("psr", SEMANTIC_RELEASE) / "semantic-release", "version", "--print"],
    }
    seconds = {name: [] for name in commands}
    for turn in range(41):  # by turns, so that all feel the same noise; the first warms the caches
        for name, command in commands.items():
            if name != SEMANTIC_RELEASE or turn < 6:
                seconds[name].append(timed(lambda command=command: run_quietly(*command, folder=checkout.path)))
    for peer in (BUMPVER, SEMANTIC_RELEASE):
        report("median", median_ms(seconds["scalver"][1:]), "ms", peer, median_ms(seconds[peer][1:]))
