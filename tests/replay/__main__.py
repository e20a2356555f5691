"""Replay the last releases of local repositories. docs/accuracy.md explains the method."""

import argparse
import sys

from bot.basics.errors import GitError, InputError
from tests.replay.replay import describe, replay


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.replay", description=__doc__)
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a git repository, which is only read")
    parser.add_argument("--releases", type=int, default=10, metavar="N", help="how many to replay (default: 10)")
    arguments = parser.parse_args()
    if arguments.releases < 1:
        parser.error("--releases must be at least 1")
    status = 0
    for path in arguments.paths:
        print(path)
        try:
            print("\n".join(f"  {line}" for line in describe(replay(path, arguments.releases))), flush=True)
        except (GitError, InputError) as error:
            print(f"  error: {error}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
