"""Finding where a folder was moved from or to, by the names and object ids of its files. Only trees are read."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bot.git.diffs import RunGit, file_edits, with_first_parent
from bot.model.commits import Message
from bot.model.patches import FileEdit

# The object ids of an empty file, in SHA-1 and SHA-256. Empty files in two folders are no evidence of a move.
_EMPTY_FILE = (
    "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
    "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
)

Edits = Mapping[str, Sequence[FileEdit]]


class _Source(NamedTuple):
    """A folder that added files may have come from. The more likely of two sources is the greater."""

    equal_files: int
    equal_names: int
    has_same_name: bool  # as the folder that the files were added to
    path: str


def is_within(path: str, folder: str) -> bool:
    return f"{path}/".startswith(f"{folder}/")


def former_paths(
    run: RunGit, messages: Sequence[Message], edits: Edits, path: str, newest_after: Callable[[str], str]
) -> dict[str, set[str]]:
    """Return each folder that `path` was moved from, with the commits that moved it.

    A commit counts as a move if it takes at least half of that folder's files to `path`. It also counts if it creates
    `path`, and at least half of the new files come from that folder.

    `edits` are the commits' changes to `path`, including the folders. `newest_after` returns the newest commit that
    contains a given one.
    """
    adding = [each for each in messages if each.parents and _added_files(edits.get(each.commit, ()), path)]
    whole_edits = file_edits(run, with_first_parent(adding)) if adding else {}
    found: dict[str, set[str]] = {}
    for message in adding:
        commit, parent = message.commit, message.parents[0]
        added = _added_files(edits[commit], path)
        is_creation = any(each.path.rstrip("/") == path and not each.old for each in edits[commit])
        source = _best_source(added, whole_edits[commit], path)
        if is_creation and not source:
            source = _copied_source(run, added, parent, newest_after(commit), path)
        if not source:
            continue
        fills_new_folder = is_creation and 2 * source.equal_names >= len(added)
        if fills_new_folder or 2 * source.equal_names >= _count_files(run, parent, source.path):
            found.setdefault(source.path, set()).add(commit)
    return found


def later_path(run: RunGit, removal: Message, path: str) -> str | None:
    """Return the folder that a commit has moved `path` to, or None if it has only deleted it."""
    edits = file_edits(run, with_first_parent([removal]))[removal.commit]
    backwards = [FileEdit(each.path, each.new, each.old) for each in edits]
    removed = _added_files(backwards, path)
    target = _best_source(removed, backwards, path)
    return target.path if target and 2 * target.equal_names >= len(removed) else None


def _added_files(edits: Sequence[FileEdit], path: str) -> dict[str, str]:
    """Return the object ids of the new files in `path`, by what follows `path` in their names."""
    added = (each for each in edits if not each.old and not each.path.endswith("/"))
    return {each.path.removeprefix(path): each.new for each in added if is_within(each.path, path)}


def _best_source(added: Mapping[str, str], edits: Sequence[FileEdit], path: str) -> _Source | None:
    """Return the folder outside `path` whose deleted files are most like the added ones."""
    new_contents = {each.new for each in edits if not each.old}
    equal_files, equal_names = Counter[str](), Counter[str]()
    for deleted in (each for each in edits if not each.new and not is_within(each.path, path)):
        for folder, name in _splits(deleted.path):
            if name not in added:
                continue
            is_equal = added[name] == deleted.old
            # The file may have been edited in the move, unless it is unchanged in another place. A path that is a
            # single file has no name to compare.
            if is_equal or (name and deleted.old not in new_contents):
                equal_names[folder] += 1
                equal_files[folder] += is_equal and deleted.old not in _EMPTY_FILE
    own_name = path.rpartition("/")[2]
    sources = (
        _Source(equal_files[folder], names, folder.rpartition("/")[2] == own_name, folder)
        for folder, names in equal_names.items()
    )
    return max(sources, default=None)


def _splits(path: str) -> list[tuple[str, str]]:
    """Return each way to read a path as a folder and the rest: `a/b` gives `a` and `/b`, and `a/b` and nothing."""
    ends = [position for position, character in enumerate(f"{path}/") if character == "/"]
    return [(path[:end], path[end:]) for end in ends]


def _copied_source(run: RunGit, added: Mapping[str, str], before: str, after: str, path: str) -> _Source | None:
    """Return the folder that the added files were copied from, if it was deleted between `before` and `after`."""
    source = _best_source(added, file_edits(run, [(after, before)]).get(after, ()), path)
    return source if source and source.equal_files else None


def _count_files(run: RunGit, commit: str, path: str) -> int:
    return run("ls-tree", "-r", "-z", "--full-tree", "--name-only", commit, "--", path).count(b"\0")
