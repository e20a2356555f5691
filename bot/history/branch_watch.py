"""Judging the version in `version_file` as branches move, before any tag exists."""

import time
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.config.scalver_toml import Project
from bot.git.mirror import Mirror
from bot.model.version_file import Declared, declared_version
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.history import History
from bot.store.branches import Warned
from bot.versioning.declared_version import check_declared

# A merge queue makes a branch for each attempt. It needs the status, and the pull request has had the warning.
_QUEUE_BRANCHES = ("gh-readonly-queue/", "mergify/merge-queue/", "trunk-merge/", "gtmq_")
Found = Declared | Finding | None


class BranchVerdict(NamedTuple):
    branch: str
    commit: str
    version: str  # empty if the file is unreadable, or if the branch leaves the version alone
    error: Finding | None

    @property
    def is_queued(self) -> bool:
        return self.branch.startswith(_QUEUE_BRANCHES)


class BranchWatch:
    """Blocks on git. Lives for one sync."""

    def __init__(self, project: Project, mirror: Mirror, history: History, main: str) -> None:
        assert project.version_file
        self._path = project.version_file.removeprefix("./")
        self._mirror, self._history, self._main = mirror, history, main
        self._read: dict[str, Found] = {}

    def judge(self, branch: str, before: str | None, head: str, warned: set[Warned]) -> BranchVerdict | None:
        """None for a branch with no commit of its own: a status is the commit's, and would replace the main one's."""
        baseline = self._baseline(branch, before, head)
        if baseline == head and branch != self._main:
            return None
        declared = self._declared(head)
        version = declared.text if isinstance(declared, Declared) else ""
        if declared is None or (declared == self._declared(baseline) and not self._still_bad(branch, version, warned)):
            return BranchVerdict(branch, head, "", None)
        return BranchVerdict(
            branch, head, version, declared if isinstance(declared, Finding) else self._error(declared, head)
        )

    def _still_bad(self, branch: str, version: str, warned: set[Warned]) -> bool:
        """On the main branch a bad version is its own baseline after one more push, yet stays bad."""
        return branch == self._main and Warned(branch, version) in warned

    def _baseline(self, branch: str, before: str | None, head: str) -> str | None:
        """A branch answers only for what it changed, and not for what it took over from the main one."""
        main_head = self._mirror.current.branches.get(self._main)
        return self._mirror.merge_base(main_head, head) if main_head and branch != self._main else before

    def _declared(self, commit: str | None) -> Found:
        entry = self._mirror.entry(commit, self._path) if commit else None
        if commit is None or entry is None:
            return None
        _, file_id = entry
        if file_id not in self._read:
            try:
                data = self._mirror.read_manifest(commit, self._path) or b""
                self._read[file_id] = declared_version(self._path, data, self._history.settings.version_pattern)
            except InputError as error:
                self._read[file_id] = finding("version-unreadable", str(error), "Mend the file and push again.")
        return self._read[file_id]

    def _error(self, declared: Declared, head: str) -> Finding | None:
        rules = self._history.settings
        case = VersionContext(self._history, self._mirror.commit(head, rules.paths), rules.day_at(time.time()))
        return first_error(check_declared(declared, case))
