"""Exceptions whose messages are shown to users."""


class InputError(Exception):
    """A command, option or file that cannot be used. The message names the cause and the fix."""


class GitError(Exception):
    """git failed, or the repository cannot give a trustworthy answer."""


class GitTimeout(GitError):
    """git was stopped for taking too long, so a push may or may not have landed."""


class StoreUnavailable(Exception):
    """The database cannot be read or written."""
