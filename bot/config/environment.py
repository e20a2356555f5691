"""The configuration together with the secrets and addresses that come from the environment."""

import io
import os
import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote

from dotenv.parser import parse_stream

from bot.basics.errors import InputError
from bot.basics.text import code
from bot.basics.toml import decode_keeping_invalid_bytes, has_invalid_byte, not_utf8
from bot.config.config import Config
from bot.config.network import Network, read_network
from bot.config.project import Project
from bot.config.scalver_toml import load_config
from bot.model.forge_addresses import api_address, locate

SECRETS = {
    "SLACK_BOT_TOKEN": "the Bot User OAuth Token (xoxb-…) from the Slack app's OAuth & Permissions page",
    "SLACK_SIGNING_SECRET": "the Slack app's Signing Secret. For Socket Mode, set SLACK_APP_TOKEN instead",
    "SLACK_APP_TOKEN": "an app-level token (xapp-…) with connections:write",
    "SCALVER_WEBHOOK_SECRET": "your git host's webhook secret. With SLACK_APP_TOKEN set, it is optional",
    "SCALVER_GIT_TOKEN": "a token with write access to the repository, or set up a GitHub App",
    "GITHUB_APP_ID": "the App ID from the GitHub App's settings",
    "GITHUB_APP_PRIVATE_KEY": "the GitHub App's private key, as PEM text or the path of its file",
}
MIN_CI_TOKEN_LENGTH = 32


@dataclass(frozen=True)
class Settings:
    """A configuration and the environment that it runs in. A reload makes a new one."""

    config: Config
    environment: Mapping[str, str] = field(repr=False)
    env_files: tuple[Path, ...] = ()

    def get(self, name: str) -> str | None:
        """Return an environment variable without surrounding spaces, or None if it is unset or empty."""
        return self.environment.get(name, "").strip() or None

    @property
    def database(self) -> str | Path:
        """A PostgreSQL URL, or the path of a SQLite file."""
        url = self.get("SCALVER_DATABASE_URL") or self.config.database
        if not url:
            return Path(self.config.data_dir, "scalver.db")
        scheme, _, rest = url.partition("://")
        if scheme.partition("+")[0] in ("postgresql", "postgres"):
            return f"postgresql://{rest}"
        if scheme.partition("+")[0] == "sqlite" and len(rest) > 1:
            return Path(rest[1:]).resolve()
        raise InputError(
            "`database` and SCALVER_DATABASE_URL must look like `postgresql://user@host/name` or `sqlite:///path`."
        )

    @cached_property
    def network(self) -> Network:
        return read_network(self.environment)

    @property
    def unused_database_url(self) -> str | None:
        """A warning if DATABASE_URL is set but the bot uses SQLite. Hosts that set it often wipe the disk."""
        if self.get("DATABASE_URL") and isinstance(self.database, Path):
            return "DATABASE_URL is set, but the bot uses SQLite. It reads only SCALVER_DATABASE_URL."
        return None

    @property
    def slack_api(self) -> str:
        return (self.get("SLACK_API_URL") or "https://slack.com/api").rstrip("/") + "/"

    def api_url(self, project: Project) -> str | None:
        """Where the API of the project's forge is, or None if it has none."""
        forge = project.known_forge
        given = project.api_url or (self.get("GITHUB_API_URL") if forge in ("github", None) else None)
        return given.rstrip("/") if given else forge and api_address(project.location.site, forge)

    def uses_github_app(self, project: Project) -> bool:
        on_github = project.known_forge in ("github", None) and self.api_url(project)
        return bool(self.get("GITHUB_APP_ID") and not project.token_env and on_github)

    def can_call_forge(self, project: Project) -> bool:
        """Return whether the bot has an address and credentials for the project's API.

        The shared token may belong to another forge. So a project that git reaches over ssh uses it only if one
        of its settings needs the API.
        """
        has_github_statuses = project.version_file and project.known_forge in ("github", None)
        wants_api = (
            project.url.startswith("http")
            or project.token_env
            or project.needs_api
            or project.api_url
            or has_github_statuses
        )
        return bool(
            self.api_url(project) and (self.uses_github_app(project) or (wants_api and self.git_token(project)))
        )

    def github_app_jwt(self) -> str:
        """Return a short-lived JWT that authenticates the GitHub App."""
        import jwt  # Imported here because the signing libraries are slow to load.

        now = int(time.time())
        claims = {"iat": now - 60, "exp": now + 540, "iss": self.get("GITHUB_APP_ID")}
        return jwt.encode(claims, self.github_key, "RS256")

    def git_token(self, project: Project) -> str | None:
        return self.get(project.token_env or "SCALVER_GIT_TOKEN")

    def ci_token(self, project: Project) -> str | None:
        """Return the project's bearer token for the HTTP API, or None if the API is off for it."""
        return self.get(project.ci_token_env) if project.ci_token_env else None

    def webhook_secret(self, project: Project) -> str | None:
        return self.get(project.webhook_secret_env or "SCALVER_WEBHOOK_SECRET")

    @cached_property
    def secrets_by_repository(self) -> dict[str, dict[str | None, set[str]]]:
        """The repository keys that each webhook secret is valid for, by the repository's name in lower case."""
        repositories: dict[str, dict[str | None, set[str]]] = {}
        for project in self.config.projects:
            by_secret = repositories.setdefault(project.location.repository.lower(), {})
            by_secret.setdefault(self.webhook_secret(project), set()).add(project.repository_key)
        return repositories

    @cached_property
    def repositories_by_url_path(self) -> dict[str, str]:
        """The names in `secrets_by_repository` by the path of each project's `url`, including any sub-path."""
        on_web = (each for each in self.config.projects if each.url.startswith("http"))
        return {locate(each.url).repository.lower(): each.location.repository.lower() for each in on_web}

    @cached_property
    def webhook_secrets(self) -> list[str]:
        """All distinct webhook secrets, with the shared one first."""
        secrets = [self.get("SCALVER_WEBHOOK_SECRET"), *map(self.webhook_secret, self.config.projects)]
        return list(dict.fromkeys(filter(None, secrets)))

    @cached_property
    def github_key(self) -> str:
        """The GitHub App's private key as PEM text."""
        value = self.get("GITHUB_APP_PRIVATE_KEY") or ""
        if "-----BEGIN" in value:
            return value.replace("\\n", "\n")
        try:
            return Path(value).read_text()
        except (OSError, ValueError):
            raise InputError("GITHUB_APP_PRIVATE_KEY is neither PEM text nor the path of a readable file.") from None

    @cached_property
    def secret_names(self) -> set[str]:
        """The environment variables that hold secrets, which child processes must not see."""
        named = (name for each in self.config.projects for name in _secret_variables(each).values())
        return {*SECRETS, "SCALVER_DATABASE_URL", "DATABASE_URL", "PGPASSWORD", *filter(None, named)}

    def secret_values(self) -> set[str]:
        """Return every secret and password, so that the logs can redact them."""
        values = {self.get(name) for name in self.secret_names - {"GITHUB_APP_ID"}}
        if isinstance(self.database, str):
            for password in re.findall(r"(?:://[^:/@]*:(.*)@|password=([^&]*))", self.database):
                values |= {*password, *map(unquote, password)}
        return set(filter(None, values | self.network.passwords()))

    def missing(self) -> list[str]:
        """Return a sentence for each secret or address that the bot needs and lacks."""
        advice = self._named_secrets() | SECRETS
        unset = [name for name in dict.fromkeys(self._needed_secrets()) if not self.get(name)]
        sentences = [f"{name} is not set. Set it in the environment or in `.env` to {advice[name]}." for name in unset]
        return (
            sentences
            + self._unsafe_ci_tokens()
            + [
                f"Project {code(project.name)} needs its git host's API, but its `url` has no host. Set `api_url`."
                for project in self.config.projects
                if project.needs_api and not self.api_url(project)
            ]
        )

    def _unsafe_ci_tokens(self) -> list[str]:
        """Return a sentence for each API token that is short, or that would give CI another of the bot's secrets."""
        tokens = {each.ci_token_env: self.ci_token(each) for each in self.config.projects if self.ci_token(each)}
        other_names = (name for each in self.config.projects for name in (each.token_env, each.webhook_secret_env))
        other_secrets = {self.get(name) for name in {*SECRETS, *filter(None, other_names)}} if tokens else set()
        return [
            f"{name} must have at least {MIN_CI_TOKEN_LENGTH} characters, and differ from the bot's other secrets. "
            "Make one with `openssl rand -hex 32`."
            for name, token in tokens.items()
            if len(token or "") < MIN_CI_TOKEN_LENGTH or token in other_secrets
        ]

    def _needed_secrets(self) -> Iterator[str]:
        """Yield the variables that must be set. A name may come more than once."""
        socket_mode = self.get("SLACK_APP_TOKEN")
        yield "SLACK_BOT_TOKEN"
        if not socket_mode:
            yield "SLACK_SIGNING_SECRET"
        if self.get("GITHUB_APP_ID") or self.get("GITHUB_APP_PRIVATE_KEY"):
            yield from ("GITHUB_APP_ID", "GITHUB_APP_PRIVATE_KEY")
        for project in self.config.projects:
            yield from _secret_variables(project).values()
            if not project.webhook_secret_env and not socket_mode:
                yield "SCALVER_WEBHOOK_SECRET"
            has_own_credentials = project.token_env or self.uses_github_app(project)
            if project.needs_api and self.api_url(project) and not has_own_credentials:
                yield "SCALVER_GIT_TOKEN"

    def _named_secrets(self) -> dict[str, str]:
        """Return a description of each variable that a project names."""
        described: dict[str, str] = {}
        for project in self.config.projects:
            for key, name in _secret_variables(project).items():
                described.setdefault(name, f"the secret for project {code(project.name)}, which names it in `{key}`")
        return described

    def require_secrets(self) -> "Settings":
        """Return these settings. Raise InputError if a secret is missing or malformed."""
        if missing := self.missing():
            raise InputError("\n".join(missing))
        for name in self.secret_names - {"GITHUB_APP_PRIVATE_KEY"}:
            value = self.get(name) or ""
            if not value.isprintable() or (name.endswith("_TOKEN") and not value.isascii()):
                raise InputError(f"{name} has a line break, a curly quote or a hidden character. Paste it again.")
        if self.get("GITHUB_APP_ID"):
            try:
                self.github_app_jwt()
            except InputError:
                raise
            except Exception:
                raise InputError(
                    "GITHUB_APP_PRIVATE_KEY is not an RSA private key. Use the App's whole .pem file."
                ) from None
        return self


def _secret_variables(project: Project) -> dict[str, str]:
    """Return the variables that a project names, by the key that names each."""
    keys = ("token_env", "webhook_secret_env", "ci_token_env")
    return {key: name for key in keys if (name := getattr(project, key))}


def load_settings(path: Path) -> Settings:
    """Read the configuration and the environment.

    The process's environment overrides the `.env` beside the configuration, which overrides the one in the working
    directory.
    """
    config = load_config(path)
    environment: dict[str, str] = {}
    places = {each.resolve(): each for each in (Path(".env"), path.parent / ".env")}.values()
    files = tuple(each for each in places if each.exists() and not each.is_dir())  # a virtual environment may be `.env`
    for source in (*map(_read_env, files), os.environ):
        given = {name: value for name, value in source.items() if value}
        # Proxies have two spellings, and the earlier source's must not win by its letter case.
        for name in given:
            if name.upper().endswith("_PROXY"):
                environment.pop(name.swapcase(), None)
        environment |= given
    return Settings(config, environment, files)


def _read_env(path: Path) -> dict[str, str]:
    values = {}
    for line in parse_stream(io.StringIO(decode_keeping_invalid_bytes(path.read_bytes(), str(path)))):
        text = line.original.string  # It begins with any blank lines that come before the entry.
        blank_lines = text.removesuffix(text.lstrip()).count("\n")
        line_number = line.original.line + blank_lines
        place = f"{path}, line {line_number}"
        if has_invalid_byte(f"{line.key}{line.value}"):
            raise not_utf8(str(path), line_number)
        if line.error or (line.key and line.value is None):
            raise InputError(f"{place}: write it as NAME=value.")
        if line.key and line.value:
            if line.value.startswith(("“", "‘")):
                raise InputError(f"{place}: the value is in curly quotes. Use straight quotes, or no quotes.")
            values[line.key] = line.value
    return values
