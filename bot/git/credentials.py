"""The environment that git runs in: a token where it needs one, and no other secret."""

import os
from collections.abc import Collection
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from bot.git.checkout import LOCATORS

_TOKEN_USERS = {"gitlab": "oauth2", "bitbucket": "x-token-auth"}
# printf is built into the shell, so the token is in no argument list.
_HELPER = """!f() { [ "$1" != get ] || printf 'username=%s\\npassword=%s\\n' "$REMOTE_USER" "$REMOTE_TOKEN"; }; f"""
_SETTINGS = {
    "clone.defaultRemoteName": "origin",
    "gc.autoDetach": "false",
    "fetch.recurseSubmodules": "false",
    "push.followTags": "false",
    "push.gpgSign": "false",
    "push.negotiate": "false",
    "core.logAllRefUpdates": "false",
}


@dataclass(frozen=True)
class RemoteAccess:
    url: str
    forge: str | None = None
    token: str | None = field(default=None, repr=False)
    timeout: float = 60
    proxy: str | None = field(default=None, repr=False)  # empty for none; None leaves it to git's own settings
    ca_file: str | None = None


def local_environment(secret_names: Collection[str]) -> dict[str, str]:
    """Overrides for every child process. GitPython passes on all of ours, so secrets are blanked."""
    hidden = (name for name in os.environ if name in secret_names or name.startswith(("SLACK_", "SCALVER_", "PG")))
    for name in LOCATORS:
        os.environ.pop(name, None)  # git reads an empty one as a path
    return {
        **dict.fromkeys(hidden, ""),
        "GIT_TERMINAL_PROMPT": "0",
        "GIT_ASKPASS": "",
        "SSH_ASKPASS_REQUIRE": "never",
        "GIT_ALLOW_PROTOCOL": "https:http:ssh:git:file",
        "GIT_NO_LAZY_FETCH": "1",
        "GIT_TRACE_REDACT": "1",
    }


def remote_environment(access: RemoteAccess) -> dict[str, str]:
    """Return the extra variables for a git call that contacts the remote: credentials, proxy and timeouts."""
    environment = {"GIT_NO_LAZY_FETCH": "0", "GIT_HTTP_LOW_SPEED_LIMIT": "1"}
    environment["GIT_HTTP_LOW_SPEED_TIME"] = str(int(access.timeout) + 1)
    if access.proxy is not None:
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            environment |= {name: access.proxy, name.upper(): access.proxy}
        environment |= {"no_proxy": "", "NO_PROXY": ""}  # it has been applied, and curl would read it another way
    if access.ca_file:
        environment["GIT_SSL_CAINFO"] = access.ca_file
    settings = list(_SETTINGS.items())
    parts = urlsplit(access.url)
    if access.token and parts.scheme in ("http", "https"):
        site = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        # The empty value drops other helpers, one of which might write the token to disk.
        settings.append(("credential.helper", ""))
        if access.forge == "bitbucket-dc" and not parts.username:
            # git would send the header on to wherever it is redirected.
            settings += [
                (f"http.{site}.extraHeader", f"Authorization: Bearer {access.token}"),
                ("http.followRedirects", "false"),
            ]
        else:
            settings.append((f"credential.{site}.helper", _HELPER))
            environment["REMOTE_USER"] = parts.username or _TOKEN_USERS.get(access.forge or "", "x-access-token")
            environment["REMOTE_TOKEN"] = access.token
    first = int(os.environ.get("GIT_CONFIG_COUNT") or 0)
    for index, (key, value) in enumerate(settings, first):
        environment |= {f"GIT_CONFIG_KEY_{index}": key, f"GIT_CONFIG_VALUE_{index}": value}
    return {**environment, "GIT_CONFIG_COUNT": str(first + len(settings))}
