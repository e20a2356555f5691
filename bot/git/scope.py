"""Which commits belong to a project with `paths`, also where its folder has moved. Only trees are read."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from bot.git.diffs import RunGit, file_edits, with_first_parent
from bot.model.commits import Message
from bot.model.patches import FileEdit

MAX_MOVES_FOLLOWED = 5
ALL_REFS = ("--branches", "--tags", "--remotes")

_Edits = Mapping[str, Sequence[FileEdit]]


class Scope(NamedTuple):
    """Where a project's files have been in a range of commits."""

    paths: list[str]  # The project's paths, and those that they were moved from.
    outside: set[str]  # The commits that change none of the project's files.


class _Move(NamedTuple):
    former_path: str
    commits_without_it: list[Message]  # In these commits, the project is still at `former_path`.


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
        if creations := _creations(messages, edits, path):
            move = _move_in_range(run, messages, creations, path)
        else:
            move = _move_outside_range(run, messages, edits, path)
        if move:
            former = find_scope(run, move.commits_without_it, [move.former_path], moves - 1)
            scope.paths.extend(former.paths)
            scope.outside.difference_update({each.commit for each in move.commits_without_it} - former.outside)
    return scope


def _creations(messages: Sequence[Message], edits: _Edits, path: str) -> list[Message]:
    """Return the commits that create the path, newest first."""
    return [
        message
        for message in messages
        if message.parents
        and any(edit.path.rstrip("/") == path and not edit.old for edit in edits.get(message.commit, ()))
    ]


def _move_in_range(run: RunGit, messages: Sequence[Message], creations: Sequence[Message], path: str) -> _Move | None:
    """Return the move that the newest of `creations` made. Another branch may have made the same move."""
    creation, *others = creations
    after_move = _with_descendants({creation.commit}, messages)
    newest = next(each.commit for each in messages if each.commit in after_move)
    former_path = _former_path(run, creation, newest, path)
    if former_path is None:
        return None
    before_move = _with_ancestors({creation.commit}, messages)
    after_move |= _with_descendants({each.commit for each in others} - before_move, messages)
    return _Move(former_path, [each for each in messages if each.commit not in after_move])


def _move_outside_range(run: RunGit, messages: Sequence[Message], edits: _Edits, path: str) -> _Move | None:
    """Return a move that a branch in the range lacks, as a backport or a long-open pull request does."""
    is_pattern = any(character in path for character in "*?[")
    heads = () if is_pattern else _heads_that_never_change(path, messages, edits)
    without_path = {each for each in heads if not run("ls-tree", "--full-tree", each, "--", path)}
    if not without_path:
        return None
    # This reads the whole history, so it is done only for a branch that does not have the path.
    listing = run("rev-list", "--no-merges", "--format=%H %P", *ALL_REFS, messages[0].commit, "--", f":(top){path}")
    commits = [line.split() for line in listing.decode().splitlines() if not line.startswith("commit ")]
    if not commits:
        return None
    (newest, *_), (oldest, *parents) = commits[0], commits[-1]
    former_path = parents and _former_path(run, Message(oldest, "", tuple(parents)), newest, path)
    if not former_path:
        return None
    before_move = _with_ancestors(without_path, messages)
    return _Move(former_path, [each for each in messages if each.commit in before_move])


def _heads_that_never_change(path: str, messages: Sequence[Message], edits: _Edits) -> set[str]:
    """Return the heads of the branches that may have the project at another path.

    No commit of such a branch changes `path`. It is either not merged, or its merge does change `path`.
    """
    changing = {
        commit for commit, found in edits.items() if any(f"{each.path}/".startswith(f"{path}/") for each in found)
    }
    in_range = {each.commit for each in messages}
    unmerged = in_range - {parent for each in messages for parent in each.parents}
    merged = {parent for each in messages if each.commit in changing for parent in each.parents[1:]}
    return (unmerged | (merged & in_range)) - _with_descendants(changing, messages)


def _with_descendants(commits: Collection[str], messages: Sequence[Message]) -> set[str]:
    """Return these commits, and those of `messages` that contain one of them."""
    found = set(commits)
    for message in reversed(messages):
        if not found.isdisjoint(message.parents):
            found.add(message.commit)
    return found


def _with_ancestors(commits: Collection[str], messages: Sequence[Message]) -> set[str]:
    """Return these commits, and those that they contain, as far back as `messages` go."""
    found = set(commits)
    for message in messages:
        if message.commit in found:
            found.update(message.parents)
    return found


def _former_path(run: RunGit, creation: Message, newest: str, path: str) -> str | None:
    """Return the deleted folder that had most of the files that `path` was created with.

    It may have been deleted by the same commit, or by a later one if the folder was copied first.
    """
    parent = creation.parents[0]
    edits = file_edits(run, list({(creation.commit, parent), (newest, parent)}))
    created = [each for each in edits.get(creation.commit, []) if f"{each.path}/".startswith(f"{path}/")]
    names = {each.path.removeprefix(path) for each in created}
    for commit in (creation.commit, newest):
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
