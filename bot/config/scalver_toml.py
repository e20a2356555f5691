"""scalver.toml: its keys, and errors that name the key and the fix."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SkipValidation,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bot.basics.errors import InputError
from bot.basics.text import code, did_you_mean
from bot.basics.toml import parse_toml
from bot.config.ssh_aliases import host_behind
from bot.model.approval_policy import WORKSPACE, ApprovalPolicy
from bot.model.calendar import checked_schedule
from bot.model.forge_addresses import Forge, Location, locate, possible_installations, under_sub_path
from bot.model.version_file import is_readable, unknown_kind
from bot.schemes.base.settings import VERSION_KEYS, VersionSettings
from bot.versioning.validation import layered, make_version_settings


def _like(pattern: str, advice: str) -> AfterValidator:
    # The value is left out of the message, in case it is a secret pasted in the wrong place.
    def validate(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(advice)
        return value

    return AfterValidator(validate)


def _beside_file(value: str, info: ValidationInfo) -> str:
    try:
        return str((info.context or Path()).joinpath(Path(value).expanduser()).resolve())
    except (RuntimeError, OSError) as error:
        raise ValueError(f"this path cannot be followed: {error}") from None


def _beside_file_with_links(value: str, info: ValidationInfo) -> str:
    """Links are followed at each use. Kubernetes updates a Secret by pointing a link at a new folder."""
    try:
        return os.path.abspath((info.context or Path()).joinpath(Path(value).expanduser()))
    except RuntimeError as error:
        raise ValueError(f"this path cannot be followed: {error}") from None


def _release_kind(value: object) -> object:
    if not isinstance(value, bool) and value != "draft":
        raise ValueError('give true, false or "draft"')
    return value


LocalPath = Annotated[str, AfterValidator(_beside_file)]
Variable = Annotated[str, _like("[A-Z_][A-Z0-9_]{0,63}", "give the variable's name, such as API_TOKEN, not its value")]
Branch = Annotated[str, _like(r"[^-\s~^:\\][^\s~^:\\]*", "give a branch name such as main")]
OneLine = Annotated[str, _like(r"[^<>\x00-\x1f]{1,100}", "give up to 100 characters, without < or >")]
Approver = Annotated[
    str,
    _like(
        rf"[UWS][A-Z0-9_]{{1,30}}|{WORKSPACE}",
        'give a member id (U…, under "Copy member ID" in a profile), a user group id (S…) or "workspace"',
    ),
]


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, str_strip_whitespace=True, hide_input_in_errors=True)


class Project(_Table):
    name: Annotated[str, _like(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", "use up to 64 letters, digits, `.`, `_` and `-`")]
    url: str
    repository: Annotated[str, _like(r"\S+", "give the name that webhooks use, such as acme/api")] | None = None
    channel: Annotated[
        str,
        _like("[CG][A-Z0-9_]{1,30}", "give the channel's id (C…, at the foot of its About tab), not its name"),
    ]
    approvers: Annotated[list[Approver], Field(min_length=1)]
    versioning: SkipValidation[VersionSettings] = VersionSettings()
    branch: Branch | None = None
    release_branches: list[Branch] = []
    version_file: Annotated[str, _like(r"(?!.*\.\./)[^/\n][^\n]*", "give a path inside the repository")] | None = None
    approvals: Annotated[int, Field(ge=1, le=20)] = 1
    allow_self_approval: bool = False
    expire_hours: Annotated[float, Field(gt=0, le=8760)] = 24
    announce: bool = True
    notify: Annotated[str, _like(r"S[A-Z0-9_]{1,30}|here", 'give a user group id (S…) or "here"')] | None = None
    require_approval: bool = False
    token_env: Variable | None = None
    webhook_secret_env: Variable | None = None
    signing_key: Annotated[str, AfterValidator(_beside_file_with_links)] | None = None
    require_checks: bool | list[str] = False
    create_release: Annotated[bool | Literal["draft"], BeforeValidator(_release_kind)] = False
    follow_pipeline: bool = False
    pipeline_minutes: Annotated[float, Field(gt=0, le=10080)] = 60
    schedule: Annotated[str, AfterValidator(checked_schedule)] | None = None
    forge: Forge | None = None
    api_url: Annotated[str, _like(r"https?://[^\s<>|@?#]+", "give the API's https:// address")] | None = None
    web_url: Annotated[str, _like(r"https?://[^\s<>|@]+", "give the repository's https:// page")] | None = None

    @model_validator(mode="before")
    @classmethod
    def _gather_rules(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError("write each project as a [[project]] table")
        _refuse_unknown(table, PROJECT_KEYS, CONFIG_KEYS, "Move it above the first [[project]].")
        try:
            rules = make_version_settings({key: value for key, value in table.items() if key in VERSION_KEYS})
        except InputError as error:
            raise ValueError(str(error)) from None
        return {**table, "versioning": rules}

    @field_validator("url")
    @classmethod
    def _git_url(cls, url: str, info: ValidationInfo) -> str:
        if not url or url.startswith("-") or not url.isprintable() or "::" in url.partition("/")[0]:
            raise ValueError("give a git URL such as https://github.com/acme/api.git")
        if not re.match(r"[^/]+:", url):
            return Path(_beside_file(url, info)).as_uri()  # git copies blobs from a plain path
        parts = urlsplit(url)
        if "://" in url and parts.scheme not in ("https", "http", "ssh", "git", "file"):
            raise ValueError("use an https, http, ssh, git or file URL")
        if parts.password is not None or re.match(r"gh[a-z]_|github_pat_|glpat-", parts.username or ""):
            raise ValueError("take the secret out of the URL, and put it in SCALVER_GIT_TOKEN or `token_env`")
        locate(url)
        return url

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if all(each[0] in "UW" for each in self.approvers) and self.approvals > len(set(self.approvers)):
            raise ValueError(f"`approvals` is {self.approvals}, which is more than `approvers` lists")
        if self.version_file and not self.versioning.version_pattern and not is_readable(self.version_file):
            raise ValueError(f"`version_file`: {unknown_kind(self.version_file).rstrip('.')}")
        return self

    @cached_property
    def location(self) -> Location:
        location = locate(self.url, host_behind)
        if self.url.startswith("http"):  # an ssh URL never has the forge's sub-path
            location = under_sub_path(location, self.forge or location.forge, self.repository, self.api_url)
        return location._replace(repository=self.repository or location.repository)

    @property
    def needs_api(self) -> bool:
        return bool(self.require_checks or self.create_release or self.follow_pipeline)

    @property
    def known_forge(self) -> Forge | None:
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
        """Projects with one key share a mirror and a fetch. Only on a forge are `api` and `api.git` surely one."""
        return self.key_without_suffix if locate(self.url).forge else _hash(self.url.rstrip("/"))[:32]

    @property
    def key_without_suffix(self) -> str:
        """Format 0001 gave this key to every repository."""
        return _hash(self.url.rstrip("/").removesuffix(".git"))[:24]

    @property
    def approval_policy(self) -> ApprovalPolicy:
        return ApprovalPolicy(self.repository_key, self.approvers, self.approvals, self.allow_self_approval)

    @cached_property
    def fingerprint(self) -> str:
        """The settings that a stored history was made with. When they change, it is made again."""
        rules = self.versioning
        return json.dumps([self.repository_key, rules.scheme, rules.format, rules.prefix, sorted(rules.ignore)])

    def stored_version_settings(self, fingerprint: str) -> VersionSettings | None:
        """Which tags a stored history covers. None if it is another repository's."""
        repository_key, _, _, prefix, ignore = json.loads(fingerprint)
        return VersionSettings(prefix=prefix, ignore=tuple(ignore)) if repository_key == self.repository_key else None

    def as_stored(self, fingerprint: str) -> "Project":
        """This project with the version settings of a stored history, unless that is another repository's."""
        repository_key, scheme, format, prefix, ignore = json.loads(fingerprint)
        if repository_key != self.repository_key or fingerprint == self.fingerprint:
            return self
        rules = self.versioning._replace(scheme=scheme, format=format, prefix=prefix, ignore=tuple(ignore))
        return Project.model_construct(**{**self.values(), "versioning": rules})

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Project.model_fields}

    def releases_from(self, branch: str, main_branch: str) -> bool:
        return branch == main_branch or any(fnmatchcase(branch, pattern) for pattern in self.release_branches)


class Config(_Table):
    listen: Annotated[str, _like(r"\S+:[0-9]{1,5}", 'give a host and port, such as "127.0.0.1:8080"')] = (
        "127.0.0.1:8080"
    )
    data_dir: LocalPath = Field("data", validate_default=True)
    database: str | None = Field(None, repr=False)
    poll_seconds: Annotated[float, Field(gt=0, le=10**7)] = 300
    git_timeout_seconds: Annotated[float, Field(gt=0, le=3600)] = 60
    connections_per_host: Annotated[int, Field(ge=1, le=256)] = 128
    commands_per_minute: Annotated[int, Field(ge=1)] = 60
    tagger_name: OneLine = "scalver-bot"
    tagger_email: OneLine = "scalver-bot@localhost"
    defaults: dict[str, Any] = {}
    projects: list[Project] = Field(alias="project", min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        _refuse_unknown(table, CONFIG_KEYS, PROJECT_KEYS, "Move it into a [[project]] table, or under [defaults].")
        if not isinstance(table.get("project"), list):
            raise ValueError("add a [[project]] table, in double brackets, for each project")
        if not isinstance(defaults := table.get("defaults", {}), dict):
            raise ValueError("write the defaults as one [defaults] table, in single brackets")
        try:
            _refuse_unknown(defaults, PROJECT_KEYS, CONFIG_KEYS, "Move it above [defaults].")
        except ValueError as error:
            raise ValueError(f"[defaults]: {error}") from None
        projects = [layered(defaults, each) if isinstance(each, dict) else each for each in table["project"]]
        return {**table, "project": projects}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.address[1] > 65535:
            raise ValueError("`listen`: a port is at most 65535")
        name, uses = Counter(project.name.lower() for project in self.projects).most_common(1)[0]
        if uses > 1:
            raise ValueError(f"`name`: {uses} projects are called {code(name)}. Give each its own")
        return self

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @cached_property
    def digest(self) -> str:
        """Equal on replicas that have the same projects, with the same settings."""
        return _hash(repr([project.values() for project in self.projects]))

    @cached_property
    def by_name(self) -> dict[str, Project]:
        """Keyed in lower case."""
        return {project.name.lower(): project for project in self.projects}

    def project(self, name: str) -> Project | None:
        """By the exact name that rows are stored under."""
        project = self.by_name.get(name.lower())
        return project if project and project.name == name else None

    @cached_property
    def by_repository_key(self) -> dict[str, list[Project]]:
        return self._grouped(lambda project: project.repository_key)

    @cached_property
    def repositories_on(self) -> Counter[str]:
        return Counter(group[0].location.site for group in self.by_repository_key.values())

    @cached_property
    def by_channel(self) -> dict[str, list[Project]]:
        return self._grouped(lambda project: project.channel)

    def _grouped(self, key: Callable[[Project], str]) -> dict[str, list[Project]]:
        groups: dict[str, list[Project]] = {}
        for project in self.projects:
            groups.setdefault(key(project), []).append(project)
        return groups


PROJECT_KEYS = (*(name for name in Project.model_fields if name != "versioning"), *VERSION_KEYS)
CONFIG_KEYS = tuple(field.alias or name for name, field in Config.model_fields.items())


def load_config(path: Path) -> Config:
    if not path.exists():
        raise InputError(f"{path} does not exist. Run `scalver init` to write one, or name it with `--config`.")
    return make_config(parse_toml(path.read_bytes(), str(path)), path)


def make_config(document: dict[str, Any], path: Path) -> Config:
    try:
        return Config.model_validate(document, context=path.parent)
    except ValidationError as error:
        lines = dict.fromkeys(f"{path}: {_explain(each, document)}" for each in error.errors())
        raise InputError("\n".join(lines)) from None


def _explain(error: Mapping[str, Any], document: dict[str, Any]) -> str:
    location, place = list(error["loc"]), ""
    if location[:1] == ["project"] and len(location) > 1:
        table = document["project"][location[1]]
        name = table.get("name") if isinstance(table, dict) else None
        place, location = f"project {code(name) if name else location[1] + 1}: ", location[2:]
        key = location[0] if location else str(error["msg"]).partition("`")[2].partition("`")[0]
        if isinstance(table, dict) and key not in table and key in document.get("defaults", ()):
            place = "[defaults]: " if location else f"{place.removesuffix(': ')}, with [defaults]: "
    if error["type"] == "missing":
        return f"{place}{code(location[0])} is missing. Add it; `scalver init` writes an example."
    message = error["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    message += "" if message.endswith((".", "?")) else "."
    return f"{place}{code(location[0])}: {message}" if location else place + message


def _refuse_unknown(table: dict[str, Any], known: tuple[str, ...], elsewhere: tuple[str, ...], move: str) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {code(key)}. {move if key in elsewhere else did_you_mean(key, known)}")
