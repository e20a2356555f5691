"""The HTTP client session. It uses the configured proxies and certificates, and never `~/.netrc`."""

import ssl
from typing import Any

import aiohttp
from yarl import URL

from bot.basics.call_failures import CallFailed, Unreachable
from bot.config.network import CERTIFICATE_FIX, PROXY_FIX, Network, proxy_name

HTTP_SECONDS = 10


def open_session(network: Network) -> aiohttp.ClientSession:
    class Request(aiohttp.ClientRequest):
        """A request that chooses its own proxy, because the Slack SDK's choice ignores NO_PROXY."""

        def __init__(self, method: str, url: URL, **options: Any) -> None:
            proxy = network.proxy_for(str(url))
            super().__init__(method, url, **{**options, "proxy": URL(proxy) if proxy else None})

    async def explain_proxy_errors(
        request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
    ) -> aiohttp.ClientResponse:
        if request.proxy is None:
            return await send(request)
        proxy = f"the proxy {proxy_name(str(request.proxy))}"
        if request.proxy.scheme not in ("http", "https"):
            raise Unreachable(f"{proxy} is {request.proxy.scheme}, and only HTTP proxies are supported", PROXY_FIX)
        try:
            response = await send(request)
        except aiohttp.ClientHttpProxyError as error:
            raise Unreachable(f"{proxy} answered {error.status}", PROXY_FIX) from None
        except (aiohttp.ClientProxyConnectionError, aiohttp.ClientConnectorDNSError):
            raise Unreachable(f"{proxy} cannot be reached", PROXY_FIX) from None
        if response.status == 407:
            response.close()
            raise Unreachable(f"{proxy} answered 407", PROXY_FIX)
        return response

    return aiohttp.ClientSession(
        # The dispatchers limit the calls. A limit here would let one host that hangs hold up the others.
        connector=aiohttp.TCPConnector(limit=0, ssl=network.tls() if network.ca_files else True),
        timeout=aiohttp.ClientTimeout(total=HTTP_SECONDS),
        request_class=Request,
        middlewares=[explain_proxy_errors],
    )


def unreachable_error(service: str, error: Exception) -> CallFailed:
    """Describe a call that got no HTTP response. The error's own text is left out, as it may hold a password."""
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        cause = error.certificate_error
        why = cause.verify_message if isinstance(cause, ssl.SSLCertVerificationError) else "it does not match"
        return Unreachable(f"the certificate of {error.host} is not trusted ({why})", CERTIFICATE_FIX)
    fix = f"Check that {service} can be reached from here. Behind a proxy, set HTTPS_PROXY."
    return Unreachable(f"{service} did not answer ({type(error).__name__})", fix)
