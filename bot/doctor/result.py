"""One line of the report, and the fixes that any call over the network may need."""

from typing import NamedTuple

from bot.basics.call_failures import Unreachable
from bot.config.network import CERTIFICATE_FIX, PROXY_FIX


class Result(NamedTuple):
    subject: str
    finding: str
    fix: str | None = None  # None if all is well
    is_warning: bool = False  # the bot works as it is


def network_fix(error: Exception) -> str | None:
    """Return the fix for an error that a proxy, a certificate or the network caused, or None for any other."""
    if isinstance(error, Unreachable):
        return error.fix
    if "the proxy " in str(error):
        return PROXY_FIX
    return CERTIFICATE_FIX if "certificate" in str(error) else None
