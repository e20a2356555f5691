"""One [[project]] table of scalver.toml, and the values that are derived from it."""

import json
import re
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SkipValidation,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bot.basics.errors import InputError
from bot.config.fields import (
    Approver,
    Branch,
    Table,
    Variable,
    absolute_path,
    matching,
    refuse_unknown_keys,
    resolve_path,
    sha256_hex,
)
from bot.config.ssh_aliases import ssh_hostname
from bot.config.top_level import CONFIG_KEYS
from bot.model.approval_policy import ApprovalPolicy
from bot.model.calendar import checked_schedule
from bot.model.forge_addresses import Forge, Location, locate, possible_installations, under_sub_path
from bot.model.version_file import is_readable, unknown_kind
from bot.schemes.base.settings import VERSION_KEYS, VersionSettings
from bot.versioning.validation import make_version_settings

# These settings have an effect only when the bot makes releases, so `watch_only` contradicts them.
RELEASE_KEYS = ("schedule", "require_approval", "require_checks", "create_release", "follow_pipeline", "signing_key")


def _check_create_release(value: object) -> object:
    if not isinstance(value, bool) and value != "draft":
        raise ValueError('give true, false or "draft"')
    return value


class Project(Table):
    """A project's settings. Each field is a key of the table, except `versioning`, which holds the VERSION_KEYS."""

    name: Annotated[str, matching(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", "use up to 64 letters, digits, `.`, `_` and `-`")]
    url: str
    repository: Annotated[str, matching(r"\S+", "give the name that webhooks use, such as acme/api")] | None = None
    channel: Annotated[
        str,
        matching("[CG][A-Z0-9_]{1,30}", "give the channel's id (C…, at the bottom of its About tab), not its name"),
    ]
    approvers: list[Approver] = Field(default=[])
    watch_only: bool = False
    versioning: SkipValidation[VersionSettings] = VersionSettings()
    branch: Branch | None = None
    release_branches: list[Branch] = Field(default=[])
    version_file: Annotated[str, matching(r"(?!.*\.\./)[^/\n][^\n]*", "give a path inside the repository")] | None = (
        None
    )
    approvals: Annotated[int, Field(ge=1, le=20)] = 1
    allow_self_approval: bool = False
    expire_hours: Annotated[float, Field(gt=0, le=8760)] = 24
    announce: bool = True
    notify: Annotated[str, matching(r"S[A-Z0-9_]{1,30}|here", 'give a user group id (S…) or "here"')] | None = None
    require_approval: bool = False
    token_env: Variable | None = None
    webhook_secret_env: Variable | None = None
    ci_token_env: Variable | None = None
    signing_key: Annotated[str, AfterValidator(absolute_path)] | None = None
    require_checks: bool | list[str] = False
    create_release: Annotated[bool | Literal["draft"], BeforeValidator(_check_create_release)] = False
    mark_latest: bool = True
    follow_pipeline: bool = False
    pipeline_minutes: Annotated[float, Field(gt=0, le=10080)] = 60
    schedule: Annotated[str, AfterValidator(checked_schedule)] | None = None
    forge: Forge | None = None
    api_url: Annotated[str, matching(r"https?://[^\s<>|@?#]+", "give the API's https:// address")] | None = None
    web_url: Annotated[str, matching(r"https?://[^\s<>|@]+", "give the repository's https:// page")] | None = None

    @model_validator(mode="before")
    @classmethod
    def _collect_version_settings(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError("write each project as a [[project]] table")
        refuse_unknown_keys(table, PROJECT_KEYS, CONFIG_KEYS, "Move it above the first [[project]].")
        try:
            versioning = make_version_settings({key: value for key, value in table.items() if key in VERSION_KEYS})
        except InputError as error:
            raise ValueError(str(error)) from None
        return {**table, "versioning": versioning}

    @field_validator("url")
    @classmethod
    def _check_git_url(cls, url: str, info: ValidationInfo) -> str:
        if not url or url.startswith("-") or not url.isprintable() or "::" in url.partition("/")[0]:
            raise ValueError("give a git URL such as https://github.com/acme/api.git")
        if not re.match(r"[^/]+:", url):
            return Path(resolve_path(url, info)).as_uri()  # git copies blobs from a plain path
        parts = urlsplit(url)
        if "://" in url and parts.scheme not in ("https", "http", "ssh", "git", "file"):
            raise ValueError("use an https, http, ssh, git or file URL")
        if parts.password is not None or re.match(r"gh[a-z]_|github_pat_|glpat-", parts.username or ""):
            raise ValueError("take the secret out of the URL, and put it in SCALVER_GIT_TOKEN or `token_env`")
        locate(url)
        return url

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.watch_only and (key := next((each for each in RELEASE_KEYS if getattr(self, each)), None)):
            raise ValueError(
                f"`{key}` cannot be used with `watch_only = true`, because the bot makes no releases "
                "for a watch-only project. Remove one of the two settings"
            )
        if not self.watch_only and not self.approvers:
            raise ValueError(
                "`approvers` is missing or empty. List who may approve releases, "
                "or set `watch_only = true` to get only warnings and answers"
            )
        lists_only_users = all(each[0] in "UW" for each in self.approvers)
        if not self.watch_only and lists_only_users and self.approvals > len(set(self.approvers)):
            raise ValueError(
                f"`approvals` is {self.approvals}, which is more than `approvers` lists. "
                "Add approvers, or lower `approvals`"
            )
        if self.version_file and not self.versioning.version_pattern and not is_readable(self.version_file):
            raise ValueError(f"`version_file`: {unknown_kind(self.version_file).rstrip('.')}")
        return self

    @cached_property
    def location(self) -> Location:
        """The forge's host and the repository's name there."""
        location = locate(self.url, ssh_hostname)
        if self.url.startswith("http"):  # an ssh URL never has the forge's sub-path
            location = under_sub_path(location, self.forge or location.forge, self.repository, self.api_url)
        return location._replace(repository=self.repository or location.repository)

    @property
    def needs_api(self) -> bool:
        """Whether a setting is on that cannot work without the forge's API."""
        return bool(self.require_checks or self.create_release or self.follow_pipeline)

    @property
    def known_forge(self) -> Forge | None:
        """The forge from `forge` or from the URL. If neither names one and the API is needed, it is GitHub."""
        return self.forge or self.location.forge or ("github" if self.needs_api else None)

    @property
    def may_be_under_sub_path(self) -> bool:
        """Whether only the forge can say if the URL's path starts with its sub-path or with a GitLab group."""
        is_stated = self.repository or self.api_url or not self.url.startswith("http")
        return self.known_forge == "gitlab" and not is_stated and len(possible_installations(self.location)) > 1

    @property
    def is_forge_assumed(self) -> bool:
        """Whether the project is taken to be on GitHub only because nothing names its forge."""
        return self.needs_api and not (self.forge or self.location.forge)

    @cached_property
    def repository_key(self) -> str:
        """The id of the repository. Projects with the same key share a mirror and a fetch.

        A `.git` suffix is ignored only on a known forge. Elsewhere, `api` and `api.git` may be two repositories.
        """
        return self.key_without_suffix if locate(self.url).forge else sha256_hex(self.url.rstrip("/"))[:32]

    @property
    def key_without_suffix(self) -> str:
        """The key that ignores a `.git` suffix. Storage format 0001 used it for every repository."""
        return sha256_hex(self.url.rstrip("/").removesuffix(".git"))[:24]

    @property
    def approval_policy(self) -> ApprovalPolicy:
        return ApprovalPolicy(self.repository_key, self.approvers, self.approvals, self.allow_self_approval)

    @cached_property
    def fingerprint(self) -> str:
        """The settings that a stored history depends on, as text. When it changes, the history is rebuilt."""
        versioning = self.versioning
        return json.dumps(
            [self.repository_key, versioning.scheme, versioning.format, versioning.prefix, sorted(versioning.ignore)]
        )

    def stored_version_settings(self, fingerprint: str) -> VersionSettings | None:
        """Return the settings that chose a stored history's tags, or None if it is another repository's."""
        repository_key, _, _, prefix, ignore = json.loads(fingerprint)
        return VersionSettings(prefix=prefix, ignore=tuple(ignore)) if repository_key == self.repository_key else None

    def as_stored(self, fingerprint: str) -> "Project":
        """Return this project with a stored history's version settings, unless that is another repository's."""
        repository_key, scheme, format, prefix, ignore = json.loads(fingerprint)
        if repository_key != self.repository_key or fingerprint == self.fingerprint:
            return self
        versioning = self.versioning._replace(scheme=scheme, format=format, prefix=prefix, ignore=tuple(ignore))
        return Project.model_construct(**{**self.values(), "versioning": versioning})

    def values(self) -> dict[str, Any]:
        """Return the fields by name, without the cached properties."""
        return {name: getattr(self, name) for name in Project.model_fields}

    def releases_from(self, branch: str, main_branch: str) -> bool:
        """Return whether a release may be made from this branch."""
        return branch == main_branch or any(fnmatchcase(branch, pattern) for pattern in self.release_branches)


PROJECT_KEYS = (*(name for name in Project.model_fields if name != "versioning"), *VERSION_KEYS)
