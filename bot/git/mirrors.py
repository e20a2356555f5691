"""This process's mirrors, and the threads that keep git off the event loop."""

import asyncio
import itertools
import shutil
import time
from collections import defaultdict
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from bot.basics.errors import GitError
from bot.basics.locks import try_lock
from bot.git.credentials import RemoteAccess
from bot.git.mirror import Mirror
from bot.git.processes import Processes

P = ParamSpec("P")
T = TypeVar("T")
# More than the dispatcher runs at once, so that commands find a thread even when every sync hangs.
THREADS = 576


class Mirrors:
    def __init__(self, folder: Path, secret_names: Collection[str]) -> None:
        # Replicas that share a data_dir each take the first numbered folder that is free.
        slots = ((folder / str(number), try_lock(folder / f"{number}.lock")) for number in itertools.count())
        self._folder, self._lock = next((path, lock) for path, lock in slots if lock)
        self.processes = Processes(secret_names)
        self._threads = ThreadPoolExecutor(THREADS, "git")
        self._mirrors: dict[str, Mirror] = {}
        self._fetched_from: dict[str, float] = {}
        self._fetch_locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def __getitem__(self, key: str) -> Mirror:
        if key not in self._mirrors:
            self._mirrors[key] = Mirror(self._folder / key, self.processes)
        return self._mirrors[key]

    def keep_certificates(self, bundle: bytes) -> str:
        """Write the trusted certificates to a file for git, and return its path."""
        path = self._folder.with_suffix(".pem")
        path.write_bytes(bundle)
        return str(path)

    async def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a blocking git function on a thread."""
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, partial(function, *args, **kwargs))
        except OSError as error:
            raise GitError(f"the mirror cannot be written: {error}") from None

    async def update(self, key: str, access: RemoteAccess, since: float | None = None) -> Mirror:
        """Fetch, unless a fetch began after the monotonic time `since`, which defaults to now.

        Callers that wait together therefore share one fetch.
        """
        since = since or time.monotonic()
        async with self._fetch_locks[key]:
            mirror = self[key]
            if self._fetched_from.get(key, 0) < since or mirror.damaged or not mirror.path.exists():
                began = time.monotonic()
                await self.call(mirror.update, access)
                self._fetched_from[key] = began
        return mirror

    async def keep_only(self, keys: Collection[str]) -> None:
        """Remove the mirrors of other repositories, also from the folders that no replica is using."""
        for key in self._mirrors.keys() - keys:
            if not self._fetch_locks[key].locked():
                del self._mirrors[key], self._fetch_locks[key]
                self._fetched_from.pop(key, None)
        await self.call(self._remove_others, {*keys, *self._mirrors})

    def _remove_others(self, keys: set[str]) -> None:
        for lock_file in self._folder.parent.glob("*.lock"):
            folder = lock_file.with_suffix("")
            lock = nullcontext() if folder == self._folder else try_lock(lock_file)
            if lock:
                with lock:
                    for mirror in (*folder.glob("*"), *folder.with_suffix(".new").glob("*")):
                        if mirror.name.partition(".")[0] not in keys:
                            shutil.rmtree(mirror, ignore_errors=True)

    async def close(self) -> None:
        self.processes.stop_all()
        await asyncio.to_thread(self._threads.shutdown, cancel_futures=True)
        self._lock.close()
