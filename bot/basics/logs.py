"""Structured logs on stderr, with every known secret blanked out."""

import logging
import re
import sys
from collections.abc import Iterable

import structlog

log: structlog.stdlib.BoundLogger = structlog.get_logger("scalver")

# A response_url lets its holder post, and a Socket Mode address carries a ticket.
_SECRET_SHAPES = re.compile(
    r"xox[a-z]-[\w-]+|xapp-[\w-]+|\bgh[psu]_[\w.-]+|https://hooks\.slack\.com/[^\s\"'\\]+|(?<=ticket=)[\w-]+"
    r"|(?<=://)[^\s/\"']+(?=@)"  # the credentials in any URL
)
# Blanking a shorter value would mangle ordinary words, and so give the value away.
_SHORTEST_SECRET = 6
_secrets: set[str] = set()


def register_secrets(values: Iterable[str]) -> None:
    """Register values that `redact` must hide from now on."""
    _secrets.update(value for value in values if len(value) >= _SHORTEST_SECRET)


def forget_secret(value: str) -> None:
    """Stop hiding a value, such as a token that has expired."""
    _secrets.discard(value)


def redact(text: str) -> str:
    """Replace the registered secrets, and anything that looks like a token, with `[secret]`."""
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "[secret]")
    return _SECRET_SHAPES.sub("[secret]", text)


def _redact_fields(_logger: object, _method: str, event: structlog.typing.EventDict) -> structlog.typing.EventDict:
    return {key: value if isinstance(value, int | float | None) else redact(str(value)) for key, value in event.items()}


def configure_logs(level: int = logging.INFO) -> None:
    """Send logs to stderr as JSON Lines, or as aligned text on a terminal."""
    renderer: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if sys.stderr.isatty():
        renderer = structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processors=[
                structlog.stdlib.add_log_level,
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.TimeStamper(fmt="iso"),
                structlog.processors.format_exc_info,
                _redact_fields,
                renderer,
            ]
        )
    )
    # Libraries stay at WARNING: below that, Bolt logs whole request bodies.
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler], force=True)
    logging.getLogger("scalver").setLevel(level)
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
