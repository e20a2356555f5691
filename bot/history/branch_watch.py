"""Checking the version in `version_file` when a branch moves, before any tag exists."""

import time
from typing import NamedTuple

from bot.basics.errors import InputError
from bot.config.project import Project
from bot.git.mirror import Mirror
from bot.model.version_file import Declared, declared_version
from bot.schemes.base.context import VersionContext
from bot.schemes.base.findings import Finding, finding, first_error
from bot.schemes.base.history import History
from bot.store.branches import WarnedVersion
from bot.versioning.declared_version import check_declared

# A merge queue makes a branch for each attempt. It gets a status, but no second warning in Slack.
_QUEUE_BRANCHES = ("gh-readonly-queue/", "mergify/merge-queue/", "trunk-merge/", "gtmq_")
_FileVersion = Declared | Finding | None


class BranchVerdict(NamedTuple):
    """The result of checking the version file at the head of one branch."""

    branch: str
    commit: str
    version: str  # Empty if the file is unreadable, or if the branch does not change the version.
    error: Finding | None

    @property
    def is_merge_queue(self) -> bool:
        """Whether a merge queue created the branch."""
        return self.branch.startswith(_QUEUE_BRANCHES)


class BranchWatch:
    """Checks version files during one sync, and reads each distinct file once. Its methods block on git."""

    def __init__(self, project: Project, mirror: Mirror, history: History, main_branch: str) -> None:
        assert project.version_file
        self._path = project.version_file.removeprefix("./")
        self._mirror, self._history, self._main_branch = mirror, history, main_branch
        self._version_by_file_id: dict[str, _FileVersion] = {}

    def check(
        self, branch: str, previous_head: str | None, head: str, warned: set[WarnedVersion]
    ) -> BranchVerdict | None:
        """Check the version file at `head`. Return None if the branch has no commit of its own.

        A status belongs to a commit, so such a branch would overwrite the status of the main branch.
        """
        baseline = self._baseline(branch, previous_head, head)
        if baseline == head and branch != self._main_branch:
            return None
        declared = self._version_at(head)
        version = declared.text if isinstance(declared, Declared) else ""
        nothing_to_report = BranchVerdict(branch, head, version="", error=None)
        if declared is None:
            return nothing_to_report
        if declared == self._version_at(baseline) and not self._was_reported_on_main(branch, version, warned):
            return nothing_to_report
        error = declared if isinstance(declared, Finding) else self._first_error(declared, head)
        return BranchVerdict(branch, head, version, error)

    def _was_reported_on_main(self, branch: str, version: str, warned: set[WarnedVersion]) -> bool:
        """Return whether this is the main branch and the version has already had a warning there.

        Such a version is checked again although it is unchanged. Otherwise any later push would make it pass.
        """
        return branch == self._main_branch and WarnedVersion(branch, version) in warned

    def _baseline(self, branch: str, previous_head: str | None, head: str) -> str | None:
        """Return the commit to compare with: the merge base, or the previous head for the main branch.

        This way a branch is not blamed for a version that it inherited from the main branch.
        """
        main_head = self._mirror.current.branches.get(self._main_branch)
        return self._mirror.merge_base(main_head, head) if main_head and branch != self._main_branch else previous_head

    def _version_at(self, commit: str | None) -> _FileVersion:
        """Return the declared version, a finding if the file is unreadable, or None if there is no file."""
        entry = self._mirror.entry(commit, self._path) if commit else None
        if commit is None or entry is None:
            return None
        _, file_id = entry
        if file_id not in self._version_by_file_id:
            try:
                data = self._mirror.read_manifest(commit, self._path) or b""
                self._version_by_file_id[file_id] = declared_version(
                    self._path, data, self._history.settings.version_pattern
                )
            except InputError as error:
                self._version_by_file_id[file_id] = finding(
                    "version-unreadable", str(error), "Fix the file and push again."
                )
        return self._version_by_file_id[file_id]

    def _first_error(self, declared: Declared, head: str) -> Finding | None:
        settings = self._history.settings
        context = VersionContext(self._history, self._mirror.commit(head, settings.paths), settings.day_at(time.time()))
        return first_error(check_declared(declared, context))
