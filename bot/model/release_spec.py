"""What someone has asked the bot to release. It is stored with the request, so that it can be asked for again."""

from enum import StrEnum
from typing import NamedTuple

from bot.model.options import Options

# This also limits a reason. A note must still fit on a button after it is escaped.
MAX_NOTE_LENGTH = 400


class ReleaseKind(StrEnum):
    RELEASE = "release"
    PROMOTE = "promote"
    HOTFIX = "hotfix"
    ROLLBACK = "rollback"
    END_OF_LIFE = "eol"


class ReleaseSpec(NamedTuple):
    """With the defaults, it asks for the next version on the head of the release branch."""

    kind: ReleaseKind = ReleaseKind.RELEASE
    tag: str | None = None  # the tag to create, the pre-release to promote, or the release to roll back to
    line: int | None = None  # the MAJOR line to end
    options: Options = Options()
    ref: str | None = None
    note: str = ""
    run_url: str | None = None  # the CI run that has asked, as its caller says
