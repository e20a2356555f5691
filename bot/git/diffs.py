"""The files that commits change. Only trees are read, so nothing is fetched in a clone without file contents."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from bot.model.commits import Message
from bot.model.patches import SUBMODULE, FileEdit

_FOLDER_MODE = "040000"
_SUBMODULE_MODE = "160000"


class RunGit(Protocol):
    def __call__(self, *args: str, stdin: bytes = b"") -> bytes: ...


def with_first_parent(messages: Iterable[Message]) -> list[tuple[str, ...]]:
    return [(each.commit, *each.parents[:1]) for each in messages]


def file_edits(
    run: RunGit, pairs: Sequence[tuple[str, ...]], paths: Sequence[str] = (), folders: bool = False
) -> dict[str, list[FileEdit]]:
    """Return what each commit changes in `paths`. A pair is a commit and the commit to compare it with, if any.

    Commits that change nothing are left out. With `folders`, the changed folders are listed too.
    """
    options = ["--stdin", "-r", "-z", "--raw", "--no-abbrev", "--root", "--no-renames", *(["-t"] if folders else [])]
    lines = "".join(f"{' '.join(pair)}\n" for pair in pairs)
    data = run("diff-tree", *options, "--", *(f":(top){path}" for path in paths), stdin=lines.encode())
    found: dict[str, list[FileEdit]] = {}
    fields = iter(data.decode(errors="surrogateescape").split("\0")[:-1])
    for field in fields:
        if not field.startswith(":"):
            commit = field
            continue
        old_mode, new_mode, old, new, _ = field[1:].split()
        path = next(fields) + ("/" if _FOLDER_MODE in (old_mode, new_mode) else "")
        old, new = _content_id(old_mode, old), _content_id(new_mode, new)
        found.setdefault(commit, []).append(FileEdit(path, old, new))
    return found


def _content_id(mode: str, object_id: str) -> str:
    if mode == _SUBMODULE_MODE:
        return SUBMODULE + object_id
    return object_id if object_id.strip("0") else ""
