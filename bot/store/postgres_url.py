"""Converting a libpq URL, as hosting providers give it, into arguments for asyncpg."""

import os
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

from bot.basics.errors import InputError
from bot.basics.logs import log
from bot.basics.text import code
from bot.config.network import Network

CONNECT_SECONDS = 3
# asyncpg would hand these to the server, which refuses them. None changes whom the bot talks to.
_IGNORED_PARAMETERS = (
    *("keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count", "tcp_user_timeout"),
    *("sslcompression", "sslsni", "gssencmode", "fallback_application_name", "load_balance_hosts"),
    *("pgbouncer", "connection_limit", "pool_timeout", "supa", "schema", "sslcertmode"),
)


def connection_arguments(url: str, network: Network) -> dict[str, Any]:
    """Return the keyword arguments for `asyncpg.connect`. Raise InputError for an unusable parameter."""
    address, _, query = url.partition("?")
    # libpq does not decode a plus sign as a space, but parse_qsl does.
    parameters = {
        name: value for name, value in parse_qsl(query.replace("+", "%2B")) if name not in _IGNORED_PARAMETERS
    }
    arguments: dict[str, Any] = {"timeout": _timeout(parameters.pop("connect_timeout", ""))}
    if parameters.pop("ssl", "").lower() in ("true", "1", "require"):
        parameters.setdefault("sslmode", "require")
    root = parameters.get("sslrootcert") or os.environ.get("PGSSLROOTCERT")
    mode = "verify-full" if root == "system" else parameters.get("sslmode") or os.environ.get("PGSSLMODE")
    if parameters.pop("channel_binding", "") == "require" and mode != "verify-full":
        log.warning("channel_binding is not supported. Use sslmode=verify-full, which guards against the same attack")
        parameters["sslmode"] = mode or "require"
    for name in ("sslcert", "sslkey", "sslrootcert", "sslcrl"):
        if (file := parameters.get(name, "system")) != "system" and not Path(file).is_file():
            raise InputError(
                f"The PostgreSQL URL's `{name}` names {code(file)}, and there is no such certificate file."
            )
    if root == "system" or (mode == "verify-full" and not root and not _has_user_root_certificate()):
        arguments["ssl"] = _system_tls(network, parameters)
    return {**arguments, "dsn": f"{address}?{urlencode(parameters)}" if parameters else address}


def _timeout(seconds: str) -> int:
    if seconds and not seconds.isdecimal():
        raise InputError("The PostgreSQL URL's `connect_timeout` must be a whole number of seconds.")
    return int(seconds or 0) or CONNECT_SECONDS


def _has_user_root_certificate() -> bool:
    return os.path.exists(os.path.expanduser("~/.postgresql/root.crt"))


def _system_tls(network: Network, parameters: dict[str, str]) -> ssl.SSLContext:
    context = network.tls()
    if certificate := parameters.get("sslcert"):
        context.load_cert_chain(certificate, parameters.get("sslkey"), parameters.get("sslpassword", ""))
    return context
