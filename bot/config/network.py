"""The proxies and private certificate authorities that Slack, the forges, git and PostgreSQL all use."""

import ipaddress
import ssl
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bot.basics.errors import InputError

PROXY_VARIABLES = ("HTTPS_PROXY", "HTTP_PROXY", "ALL_PROXY")
CA_VARIABLES = ("SSL_CERT_FILE", "GIT_SSL_CAINFO", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE")
_SYSTEM_BUNDLES = ("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem")
_PORTS = {"http": 80, "https": 443}
PROXY_FIX = "Check HTTPS_PROXY, with its user and password, or list the host in NO_PROXY."
CERTIFICATE_FIX = "If a private certificate authority (CA) signed it, set SSL_CERT_FILE to the CA's PEM file."


@dataclass(frozen=True)
class Network:
    proxies: Mapping[str, str] = field(default_factory=dict, repr=False)  # by "https", "http" and "all"
    no_proxy: str = ""
    ca_files: tuple[str, ...] = ()  # trusted besides the system's

    def proxy_for(self, url: str) -> str | None:
        """Return the proxy's URL for this address, or None for a direct connection."""
        parts = urlsplit(url)
        scheme = parts.scheme.replace("ws", "http")
        if scheme not in _PORTS:
            return None
        host, port = (parts.hostname or "").rstrip("."), parts.port or _PORTS[scheme]
        if any(_no_proxy_matches(entry, host, port) for entry in self.no_proxy.lower().replace(",", " ").split()):
            return None
        return self.proxies.get(scheme) or self.proxies.get("all")

    def passwords(self) -> set[str]:
        """Return the proxies' passwords, both as written and percent-decoded."""
        written = {urlsplit(proxy).password or "" for proxy in self.proxies.values()}
        return written | set(map(unquote, written))

    def tls(self) -> ssl.SSLContext:
        """Return a TLS context that trusts the system's authorities and the private ones."""
        context = ssl.create_default_context()
        for file in self._trusted_files():
            context.load_verify_locations(file)
        return context

    def bundle(self) -> bytes | None:
        """Return all trusted certificates as one PEM file for git, or None if there are no private ones."""
        return b"\n".join(Path(file).read_bytes() for file in self._trusted_files()) if self.ca_files else None

    def _trusted_files(self) -> list[str]:
        """Return the system's bundle and the private files. SSL_CERT_FILE makes OpenSSL omit the system's."""
        return [*_system_bundles()[:1], *self.ca_files] if self.ca_files else []


def read_network(environment: Mapping[str, str]) -> Network:
    """Read the proxy and certificate variables. Raise InputError if one cannot be used."""

    def either_case(name: str) -> str:
        return (environment.get(name.lower()) or environment.get(name) or "").strip()

    proxies = {
        name.partition("_")[0].lower(): _proxy_url(name, either_case(name))
        for name in PROXY_VARIABLES
        if either_case(name)
    }
    named = {_ca_file(name, environment[name]) for name in CA_VARIABLES if environment.get(name)}
    return Network(proxies, either_case("NO_PROXY"), tuple(sorted(named - set(_system_bundles()))))


def proxy_name(proxy: str) -> str:
    """Return the proxy's host and port, without its credentials."""
    return urlsplit(proxy).netloc.rpartition("@")[2]


def _proxy_url(name: str, value: str) -> str:
    url = value if "://" in value else f"http://{value}"
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.hostname and parts.port != 0 and "@" not in parts.path + parts.query + parts.fragment:
            return url
    raise InputError(
        f"{name} cannot be read. Write it as http://user:password@host:port, with the password percent-encoded."
    )


def _ca_file(name: str, value: str) -> str:
    """Check a file of certificates, and return its path.

    Links are resolved only for the system's bundle. A link to any other file may get a new target at any time.
    """
    path = Path(value.strip()).expanduser().absolute()
    if str(path.resolve()) in _system_bundles():
        return str(path.resolve())
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError:
        raise InputError(f"{name} names {path}, which is not a readable file of PEM certificates.") from None
    return str(path)


def _system_bundles() -> list[str]:
    usual = map(Path, (ssl.get_default_verify_paths().openssl_cafile, *_SYSTEM_BUNDLES))
    return [str(path.resolve()) for path in usual if path.is_file()]


def _no_proxy_matches(entry: str, host: str, port: int) -> bool:
    """Match an entry of NO_PROXY: `*`, an address, a range, or a domain with its subdomains. It may have a port."""
    entry = entry.removesuffix(f":{port}") if entry.count(":") == 1 or "]" in entry else entry
    with suppress(ValueError):
        return ipaddress.ip_address(host) in ipaddress.ip_network(entry.strip("[]"), strict=False)
    return entry == "*" or f".{host}".endswith(f".{entry.lstrip('*').strip('.')}")
