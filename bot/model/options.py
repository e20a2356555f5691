"""The options that choose a version."""

from typing import NamedTuple


class Options(NamedTuple):
    """What was asked of `next`. None is "not given"."""

    major: bool | None = None
    cadence: str | None = None
    pre: str | None = None
    line: int | None = None
    backport: str | None = None
    hotfix: bool | None = None
    promote: bool | None = None
    minor: bool | None = None
    patch: bool | None = None

    def flags(self) -> str:
        """Return the options as command-line flags."""
        given = {name: value for name, value in self._asdict().items() if value is not None}
        return " ".join(
            f"--{name}" if value is True else f"--no-{name}" if value is False else f"--{name} {value}"
            for name, value in given.items()
        )
