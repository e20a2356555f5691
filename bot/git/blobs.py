"""Reading many files at once, also in a clone that has to fetch them first."""

from collections.abc import Callable, Collection

from bot.git.diffs import RunGit

MAX_BLOB_BYTES = 2 * 1024 * 1024
MAX_TOTAL_BYTES = 64 * 1024 * 1024
# What git itself runs for a missing object. The remote's name follows, and the object ids come on standard input.
FETCH_BLOBS = (
    *("-c", "fetch.negotiationAlgorithm=noop", "fetch", "--quiet", "--no-tags", "--no-write-fetch-head"),
    *("--no-auto-gc", "--recurse-submodules=no", "--filter=blob:none", "--stdin", "--"),
)


class BlobReader:
    """Reads files for one comparison, within a limit of size. After a failed fetch, it does not fetch again."""

    def __init__(self, run: RunGit, fetch: Callable[[bytes], bool]) -> None:
        self._run, self._fetch = run, fetch
        self._may_fetch = True
        self._bytes_left = MAX_TOTAL_BYTES

    def read(self, object_ids: Collection[str]) -> dict[str, bytes]:
        """Return the contents by object id, without the files that are too large or cannot be fetched."""
        available = self._available(object_ids)
        if self._may_fetch and (missing := set(object_ids) - available):
            self._may_fetch = self._fetch(_lines(missing))
            available = self._available(object_ids)
        sizes = self._sizes_within_limit(available) if available else {}
        data = self._run("cat-file", "--batch", stdin=_lines(sizes)) if sizes else b""
        contents, position = {}, 0
        for object_id in sorted(sizes):
            start = data.index(b"\n", position) + 1
            contents[object_id] = data[start : start + sizes[object_id]]
            position = start + sizes[object_id] + 1
        return contents

    def _available(self, object_ids: Collection[str]) -> set[str]:
        """Return the objects that are here. Unlike cat-file, rev-list can tell without fetching them one by one."""
        options = ("--objects", "--no-walk", "--no-object-names", "--missing=allow-any", "--ignore-missing", "--stdin")
        return set(self._run("rev-list", *options, stdin=_lines(object_ids)).decode().split()) & set(object_ids)

    def _sizes_within_limit(self, object_ids: Collection[str]) -> dict[str, int]:
        sizes = {}
        for line in self._run("cat-file", "--batch-check", stdin=_lines(object_ids)).decode().splitlines():
            object_id, kind, size = line.split()
            if kind == "blob" and int(size) <= min(MAX_BLOB_BYTES, self._bytes_left):
                sizes[object_id] = int(size)
                self._bytes_left -= int(size)
        return sizes


def _lines(object_ids: Collection[str]) -> bytes:
    return "".join(f"{each}\n" for each in sorted(object_ids)).encode()
