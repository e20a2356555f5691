"""The files that commits change. Only trees are read, so nothing is fetched in a clone without file contents."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from bot.model.commits import Message
from bot.model.patches import SUBMODULE, FileEdit

MAX_MOVES_FOLLOWED = 5
_FOLDER_MODE = "040000"
_SUBMODULE_MODE = "160000"


class RunGit(Protocol):
    def __call__(self, *args: str, stdin: bytes = b"") -> bytes: ...


class Scope(NamedTuple):
    """Where a project's files have been in a range of commits."""

    paths: list[str]  # The project's paths, and those that they were moved from.
    outside: set[str]  # The commits that change none of the project's files.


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


def find_scope(
    run: RunGit, messages: Sequence[Message], paths: Sequence[str], moves: int = MAX_MOVES_FOLLOWED
) -> Scope:
    """Return the commits that are outside `paths`, following a path back to where a commit moved it from.

    `messages` are newest first. A merge is compared with its first parent.
    """
    if not paths or not messages:
        return Scope(list(paths), set())
    edits = file_edits(run, with_first_parent(messages), paths, folders=True)
    inside = {commit for commit, found in edits.items() if any(not each.path.endswith("/") for each in found)}
    scope = Scope(list(paths), {each.commit for each in messages} - inside)
    for path in (each.strip("/") for each in paths if moves):
        creation = _creation(messages, edits, path)
        if creation is None:
            continue
        after_move = _with_descendants(creation, messages)
        newest = next(each for each in messages if each.commit in after_move)
        if former := _former_path(run, creation, newest, path):
            earlier = [each for each in messages if each.commit not in after_move]  # on any branch
            before_move = find_scope(run, earlier, [former], moves - 1)
            scope.paths.extend(before_move.paths)
            scope.outside.difference_update({each.commit for each in earlier} - before_move.outside)
    return scope


def _creation(messages: Sequence[Message], edits: dict[str, list[FileEdit]], path: str) -> Message | None:
    """Return the newest commit that creates the path."""
    for message in messages:
        is_created = any(edit.path.rstrip("/") == path and not edit.old for edit in edits.get(message.commit, []))
        if is_created and message.parents:
            return message
    return None


def _with_descendants(ancestor: Message, messages: Sequence[Message]) -> set[str]:
    """Return the hashes of `ancestor` and of the commits that contain it."""
    found = {ancestor.commit}
    for message in reversed(messages):
        if not found.isdisjoint(message.parents):
            found.add(message.commit)
    return found


def _former_path(run: RunGit, creation: Message, newest: Message, path: str) -> str | None:
    """Return the deleted folder that had most of the files that `path` was created with.

    It may have been deleted by the same commit, or by a later one if the folder was copied first.
    """
    parent = creation.parents[0]
    edits = file_edits(run, list({(creation.commit, parent), (newest.commit, parent)}))
    created = [each for each in edits.get(creation.commit, []) if f"{each.path}/".startswith(f"{path}/")]
    names = {each.path.removeprefix(path) for each in created}
    for commit in (creation.commit, newest.commit):
        deleted = [each for each in edits.get(commit, []) if not each.new]
        votes = Counter(
            each.path[:position]
            for each in deleted
            for position, character in enumerate(each.path)
            if character == "/" and each.path[position:] in names
        )
        if names == {""}:  # The path is a single file.
            votes = Counter(each.path for each in deleted if each.old == created[0].new)
        for folder, count in votes.most_common(1):
            if 2 * count >= len(names):
                return folder
    return None
