"""Reading the body of a call that opens a request."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from bot.basics.text import code, one_line
from bot.model.options import Options
from bot.model.release_spec import MAX_NOTE_LENGTH, ReleaseSpec
from handlers.api.errors import ApiError, ErrorKind

_Word = Annotated[str, Field(pattern=r"^[^\x00-\x20\x7f]+$", max_length=255)]
# No user name, which could disguise the host or be a secret, and nothing that Slack or Markdown would read as markup.
_Link = Annotated[
    str, Field(pattern=r"^https?://[A-Za-z0-9._-]+(:[0-9]+)?([/?#][A-Za-z0-9._~:/?#!$&*+,;=%{}-]*)?$", max_length=490)
]
_EXPECTED = {
    "run_url": "must be an http or https link without a user name or spaces",
    "ref": "must be the name of a branch, tag or commit",
    "tag": "must be a tag's name",
}


class RequestBody(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    ref: _Word | None = None
    tag: _Word | None = None
    note: Annotated[str, Field(max_length=MAX_NOTE_LENGTH)] | None = None
    anyway: bool | None = None
    major: bool | None = None
    minor: bool | None = None
    patch: bool | None = None
    cadence: Literal["yearly", "monthly", "daily"] | None = None
    pre: _Word | None = None
    line: Annotated[int, Field(ge=0, le=10**15)] | None = None
    backport: _Word | None = None
    hotfix: bool | None = None
    promote: bool | None = None
    run_url: _Link | None = None
    wait: bool | None = None

    @property
    def caller_waits(self) -> bool:
        return self.run_url is not None if self.wait is None else self.wait

    def spec(self) -> ReleaseSpec:
        # Only for `major` does false differ from not given.
        given = {name: getattr(self, name) for name in Options._fields}
        options = Options(**{name: value for name, value in given.items() if value is not False or name == "major"})
        note = one_line(self.note or "", MAX_NOTE_LENGTH)
        return ReleaseSpec(tag=self.tag, options=options, ref=self.ref, note=note, run_url=self.run_url)


def read_request_body(data: bytes) -> RequestBody:
    """Raise ApiError if the body is not what openapi.json describes. An empty body asks for the next version."""
    try:
        return RequestBody.model_validate_json(data.strip() or b"{}")
    except ValidationError as error:
        problem = error.errors()[0]
        if not problem["loc"]:
            raise ApiError(ErrorKind.INVALID, "The body must be a JSON object, in UTF-8.") from None
        key = str(problem["loc"][0])
        if problem["type"] == "extra_forbidden":
            known = ", ".join(map(code, RequestBody.model_fields))
            raise ApiError(ErrorKind.INVALID, f"Unknown key {code(key)}. The keys are {known}.") from None
        reason = _EXPECTED.get(key) or f"is not valid. {problem['msg']}"
        raise ApiError(ErrorKind.INVALID, f"{code(key)} {reason}.") from None
