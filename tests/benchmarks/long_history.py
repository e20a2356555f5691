"""Questions about a long history with merges, each beside the `git log` that reads the same commits."""

import random
import shutil
import time
from datetime import UTC, datetime

from bot.basics.clock import wait_for
from handlers.sandbox.senders import command_payload
from tests.benchmarks.bench import median_ms, report, run_quietly, timed
from tests.support.repos import Repo
from tests.support.world import CHANNEL, REQUESTER, SCALVER

PULL_REQUESTS, RELEASED_BEFORE, PER_RELEASE = 14_400, 1_500, 37
START, SECONDS_APART = 1_550_000_000, 16_000
# The description of a pull request: prose, a list, a code block and a trailer.
BODY = (
    "The {0} was read twice, which was slow and could give two different answers. This reads it once.\n\n"
    "- Keep the {0} in memory\n- Add a test\n\n```rust\nlet {0} = load();\n```\n\n"
    "Closes #{1}\n\nCo-authored-by: Dev {2} <dev{2}@example.com>"
)
WORDS = "parser cache macro import module token syntax server client config index trait pattern".split()  # noqa: SIM905
TITLES = ("fix: Handle an empty {} in {}", "feat: Add a {} to the {}", "internal: Simplify {} and {}", "Move {} to {}")


class HistoryWriter:
    """Writes a `git fast-import` stream: pull requests of one to three commits, and a release every week."""

    def __init__(self):
        self.stream, self.main, self.tags = [], [], []
        self._random, self._marks = random.Random(0), 0
        self._files = {f"crates/{one}/src/{other}.rs": 0 for one in WORDS for other in WORDS}
        self.main.append(self._commit("Start", START, 0, [], list(self._files)))

    def add_pull_request(self, number):
        choose, at = self._random, START + number * SECONDS_APART
        author, path = choose.randrange(500), choose.choice(list(self._files))
        tip = self.main[max(0, len(self.main) - choose.randint(1, 5))]
        for step in range(choose.choice((1, 1, 2, 2, 3)) if number % 3 == 0 else choose.choice((1, 1, 2))):
            self._files[path] += 1
            title = f"{choose.choice(TITLES).format(*choose.sample(WORDS, 2))} {number}.{step}"
            tip = self._commit(title, at + step, author, [tip], [path])
        subjects = (
            f"Merge #{number}\n\n{number}: {title} r=lead a=dev{author}",
            f"Auto merge of #{number} - dev{author}:topic, r=lead\n\n{title}",
            f"Merge pull request #{number} from dev{author}/topic\n\n{title}",
        )
        subject = subjects[number * len(subjects) // (PULL_REQUESTS + 1)]  # The project changes its merge tool twice.
        message = f"{subject}\n\n{BODY.format(choose.choice(WORDS), number, author)}"
        self.main.append(self._commit(message, at + 600, 0, [self.main[-1], tip], [path]))
        if number % PER_RELEASE == 0:
            self.tags.append(f"v1.{datetime.fromtimestamp(at, UTC):%Y%m%d}.0")
            self.stream.append(f"reset refs/tags/{self.tags[-1]}\nfrom :{self.main[-1]}\n")

    def _commit(self, message, at, author, parents, paths):
        self._marks += 1
        self.stream.append(f"commit refs/heads/main\nmark :{self._marks}\n")
        self.stream.append(f"committer Dev {author} <dev{author}@example.com> {at} +0000\n{_data(message)}")
        self.stream += [f"{word} :{parent}\n" for word, parent in zip(("from", "merge"), parents, strict=False)]
        for path in paths:
            lines = (f"fn step_{line}() -> u32 {{ {line} }}\n" for line in range(self._files[path] + 100))
            self.stream.append(f"M 100644 inline {path}\n{_data(''.join(lines))}")
        return self._marks


def _data(text):
    return f"data {len(text.encode())}\n{text}\n"


def long_history(bench):
    """Return the repository, the release that 32,000 commits follow, and a commit from five years before the last."""
    path = bench.scratch / "long-history.git"
    if not path.exists():
        writer = HistoryWriter()
        for number in range(1, PULL_REQUESTS + 1):
            writer.add_pull_request(number)
        Repo.create(path, bare=True).git("fast-import", "--quiet", stdin="".join(writer.stream).encode())
        Repo(path).git("repack", "-adfq")
        Repo(path).git("pack-refs", "--all")
    repo = Repo(path)
    since = repo.git("tag").split()[RELEASED_BEFORE // PER_RELEASE]
    return repo, since, repo.git("rev-parse", f"main~{5 * 365 * 86400 // SECONDS_APART}")


async def beside_git_log(bench):
    """`scalver notes` over 32,000 commits with merges, and `next` on a five-year-old commit."""
    repo, since, old = long_history(bench)
    report("commits", int(repo.git("rev-list", "--count", f"{since}..main")), "commits")
    commands = {
        "git log": ["git", "log", f"{since}..main"],
        "notes": [*SCALVER, "notes", "--since", since],
        "next --ref": [*SCALVER, "next", "--ref", old],
    }
    seconds = {name: [] for name in commands}
    for _ in range(11):  # by turns; the first warms the caches
        for name, command in commands.items():
            seconds[name].append(timed(lambda command=command: run_quietly(*command, folder=repo.path)))
    for name in ("notes", "next --ref"):
        report(name, median_ms(seconds[name][1:]), "ms", "git log", median_ms(seconds["git log"][1:]))
    await _slow_question_in_slack(bench, repo, old)


async def _slow_question_in_slack(bench, repo, old):
    async with bench.world() as world:
        shutil.rmtree(world.remote.path)
        shutil.copytree(repo.path, world.remote.path)
        await world.spawn()
        await world.hears("Now watching", seconds=300)
        news, started = world.slack.news, time.perf_counter()
        _, ack = await world.send(world.signed(command_payload(world.slack, REQUESTER, CHANNEL, f"next ref {old}")))
        report("`/scalver next ref` on that commit is acknowledged in", (time.perf_counter() - started) * 1000, "ms")
        if "Working on it" in ack:
            await wait_for(news, 60)
        report("and answered in", (time.perf_counter() - started) * 1000, "ms")
        if "Working on it" in ack:
            await world.hears("would lose at least", private_to=REQUESTER)
