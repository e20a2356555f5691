"""The sandbox's own history: merged pull requests, a release candidate, and a maintenance branch with a fix."""

import time
from datetime import UTC, datetime
from typing import NamedTuple

MAINTENANCE = "release/1"


class _Change(NamedTuple):
    days_ago: int
    title: str
    author: str
    tag: str | None = None  # with its DATE as a pattern


_ON_MAIN = (
    _Change(420, "feat: list and create orders", "Requester", "v1.%Y.0"),
    _Change(150, "feat: refunds", "Approver", "v1.%Y%m.0"),
    _Change(150, "fix: round refunds to the cent", "Requester", "v1.%Y%m.1"),
    _Change(12, "feat(api)!: answer in JSON only", "Approver", "v2.%Y%m%d.0"),
    _Change(4, "feat(search): filter orders by status", "Requester"),
    _Change(3, "fix(search): keep the filter when paging", "Approver", "v2.%Y%m%d.0-rc.1"),
    _Change(2, "feat(export): download orders as CSV", "Requester"),
    _Change(1, "fix: retry payments that time out", "Approver"),
    _Change(1, "Bump aiohttp from 3.12.0 to 3.13.0", "dependabot[bot]"),
)
_LAST_OF_LINE_1 = 3
_FIX = _Change(1, "fix: escape customers' names in XML", "Approver")


def sample_history() -> str:
    """Return the history as input for `git fast-import`.

    Each change is a pull request with one commit. Change n has the mark 100 + n, and its merge has the mark n.
    """
    stream = []
    for number, change in enumerate(_ON_MAIN, start=1):
        stream.append(_commit("main", 100 + number, change, "wip" if number > 1 else change.title, number - 1))
        merge = f"Merge pull request #{40 + number} from acme/change-{number}\n\n{change.title}"
        parents = (number - 1, 100 + number) if number > 1 else (100 + number,)
        stream.append(_commit("main", number, change, merge, *parents))
        if change.tag:
            stream.append(
                f"reset refs/tags/{datetime.fromtimestamp(_when(change), UTC):{change.tag}}\nfrom :{number}\n"
            )
    return "".join([*stream, _commit(MAINTENANCE, 200, _FIX, _FIX.title, _LAST_OF_LINE_1)])


def _when(change: _Change) -> int:
    return int(time.time()) - change.days_ago * 86400


def _commit(branch: str, mark: int, change: _Change, message: str, parent: int, merged: int = 0) -> str:
    who = f"{change.author} <sandbox@localhost> {_when(change) + mark % 100} +0000"
    parents = (f"from :{parent}\n" if parent else "") + (f"merge :{merged}\n" if merged else "")
    file = f"M 644 inline change-{mark % 100}.txt\ndata {len(change.title)}\n{change.title}\n"
    return f"commit refs/heads/{branch}\nmark :{mark}\ncommitter {who}\ndata {len(message)}\n{message}\n{parents}{file}"
