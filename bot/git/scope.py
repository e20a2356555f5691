"""Which commits belong to a project with `paths`, also where its folder has moved. Only trees are read."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bot.git.diffs import RunGit, file_edits, with_first_parent
from bot.git.moves import Edits, former_paths, is_within, later_path
from bot.model.commits import Message
from bot.model.patches import FileEdit
from bot.model.shipped import MovedPath

MAX_MOVES_FOLLOWED = 5
# A move from before the range is looked for in this many of the folder's first commits.
FIRST_COMMITS_SEARCHED = 100
ALL_REFS = ("--branches", "--tags", "--remotes")


class Scope(NamedTuple):
    """Where a project's files have been in a range of commits."""

    paths: list[str]  # The project's paths, and those that they were moved from.
    outside: set[str]  # The commits that change none of the project's files.
    edits: Edits  # What each commit changes in the paths that were asked for, including the folders.


class _Move(NamedTuple):
    former_path: str
    commits_without_it: list[Message]  # In these commits, the project is still at `former_path`, at least in part.


def find_scope(
    run: RunGit, messages: Sequence[Message], paths: Sequence[str], moves: int = MAX_MOVES_FOLLOWED
) -> Scope:
    """Return the commits that are outside `paths`, following a path back to where commits moved it from.

    `messages` are newest first. A merge is compared with its first parent.
    """
    if not paths or not messages:
        return Scope(list(paths), set(), {})
    edits = file_edits(run, with_first_parent(messages), paths, folders=True)
    inside = {commit for commit, found in edits.items() if any(not each.path.endswith("/") for each in found)}
    scope = Scope(list(paths), {each.commit for each in messages} - inside, edits)
    for path in _plain_paths(paths) if moves else ():
        found = list(_moves_in_range(run, messages, edits, path)) or _moves_outside_range(run, messages, edits, path)
        for move in found:
            former = find_scope(run, move.commits_without_it, [move.former_path], moves - 1)
            scope.paths.extend(former.paths)
            scope.outside.difference_update({each.commit for each in move.commits_without_it} - former.outside)
    return scope


def moved_away(run: RunGit, messages: Sequence[Message], edits: Edits, paths: Sequence[str]) -> Iterator[MovedPath]:
    """Yield each path that one branch's commits, newest first, have moved out of `paths`."""
    plain_paths = _plain_paths(paths)
    for path in plain_paths:
        removal = next((each for each in messages if _removes(edits.get(each.commit, ()), path)), None)
        if removal and not _exists(run, messages[0].commit, path):
            target = later_path(run, removal, path)
            if target and not any(is_within(target, each) for each in plain_paths):
                yield MovedPath(path, target)


def _removes(edits: Sequence[FileEdit], path: str) -> bool:
    return any(each.path.rstrip("/") == path and not each.new for each in edits)


def _exists(run: RunGit, commit: str, path: str) -> bool:
    return bool(run("ls-tree", "--full-tree", commit, "--", path))


def _plain_paths(paths: Sequence[str]) -> list[str]:
    """Return the files and folders among `paths`. Of the patterns, only `folder/*` and `folder/**` count."""
    folders = (each.removesuffix("/**").removesuffix("/*").strip("/") for each in paths)
    return [each for each in folders if not any(character in each for character in "*?[")]


def _moves_in_range(run: RunGit, messages: Sequence[Message], edits: Edits, path: str) -> Iterator[_Move]:
    """Yield the moves to `path`. A move may take several commits, and several branches may make it."""

    def newest_after(commit: str) -> str:
        descendants = _with_descendants({commit}, messages)
        return next(each.commit for each in messages if each.commit in descendants)

    for former_path, first_steps in former_paths(run, messages, edits, path, newest_after).items():
        steps = first_steps | _commits_that_move_files(run, messages, edits, former_path, path)
        # A merge only repeats a move, and stands for it if the move itself is not in the range.
        steps = steps - {each.commit for each in messages if each.is_merge} or steps
        parents = {parent for each in messages if each.commit in steps for parent in each.parents}
        after_move = _with_descendants(steps - _with_ancestors(parents, messages), messages)
        yield _Move(former_path, [each for each in messages if each.commit not in after_move])


def _commits_that_move_files(
    run: RunGit, messages: Sequence[Message], edits: Edits, former_path: str, path: str
) -> set[str]:
    """Return the commits that delete a file in `former_path`, and change the file of that name in `path`."""
    changing = [each for each in messages if each.commit in edits]
    moving = set()
    for commit, former_edits in file_edits(run, with_first_parent(changing), [former_path]).items():
        deleted = {path + each.path.removeprefix(former_path) for each in former_edits if not each.new}
        if any(each.new and each.path in deleted for each in edits[commit]):
            moving.add(commit)
    return moving


def _moves_outside_range(run: RunGit, messages: Sequence[Message], edits: Edits, path: str) -> list[_Move]:
    """Return the moves that a branch in the range lacks, as a backport or a long-open pull request does."""
    heads = _heads_that_never_change(path, messages, edits)
    without_path = {each for each in heads if not _exists(run, each, path)}
    if not without_path:
        return []
    # This reads the whole history, so it is done only for a branch that does not have the path.
    listing = run("rev-list", "--no-merges", "--format=%H %P", *ALL_REFS, messages[0].commit, "--", f":(top){path}")
    rows = [line.split() for line in listing.decode().splitlines() if not line.startswith("commit ")]
    if not rows:
        return []
    first_commits = [Message(commit, "", tuple(parents)) for commit, *parents in rows[-FIRST_COMMITS_SEARCHED:]]
    first_edits = file_edits(run, with_first_parent(first_commits), [path], folders=True)
    before_move = _with_ancestors(without_path, messages)
    commits_without_it = [each for each in messages if each.commit in before_move]
    found = former_paths(run, first_commits, first_edits, path, newest_after=lambda _: rows[0][0])
    return [_Move(each, commits_without_it) for each in found]


def _heads_that_never_change(path: str, messages: Sequence[Message], edits: Edits) -> set[str]:
    """Return the heads of the branches that may have the project at another path.

    No commit of such a branch changes `path`. It is either not merged, or its merge does change `path`.
    """
    changing = {commit for commit, found in edits.items() if any(is_within(each.path, path) for each in found)}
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
