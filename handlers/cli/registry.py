"""The commands by name. Each is imported when it runs, so that `next` never loads the server's libraries."""

from collections.abc import Callable

import click


def _next() -> click.Command:
    from handlers.cli.tags import next_command

    return next_command


def _check() -> click.Command:
    from handlers.cli.tags import check_command

    return check_command


def _audit() -> click.Command:
    from handlers.cli.tags import audit_command

    return audit_command


def _history() -> click.Command:
    from handlers.cli.tags import history_command

    return history_command


def _migrate() -> click.Command:
    from handlers.cli.tags import migrate_command

    return migrate_command


def _notes() -> click.Command:
    from handlers.cli.notes import notes_command

    return notes_command


def _detect() -> click.Command:
    from handlers.cli.detect import detect_command

    return detect_command


def _parse() -> click.Command:
    from handlers.cli.versions import parse_command

    return parse_command


def _sort() -> click.Command:
    from handlers.cli.versions import sort_command

    return sort_command


def _hook() -> click.Command:
    from handlers.cli.hooks import hook_command

    return hook_command


def _request() -> click.Command:
    from handlers.cli.api_commands import request_command

    return request_command


def _status() -> click.Command:
    from handlers.cli.api_commands import status_command

    return status_command


def _serve() -> click.Command:
    from handlers.cli.serve import serve_command

    return serve_command


def _sandbox() -> click.Command:
    from handlers.cli.serve import sandbox_command

    return sandbox_command


def _init() -> click.Command:
    from handlers.cli.init import init_command

    return init_command


def _doctor() -> click.Command:
    from handlers.cli.operate import doctor_command

    return doctor_command


def _db() -> click.Command:
    from handlers.cli.operate import db_command

    return db_command


def _log() -> click.Command:
    from handlers.cli.audit_log import log_command

    return log_command


def _completion() -> click.Command:
    from handlers.cli.completion import completion_command

    return completion_command


# `--help` lists them in this order.
COMMANDS: dict[str, Callable[[], click.Command]] = {
    "next": _next,
    "check": _check,
    "audit": _audit,
    "history": _history,
    "migrate": _migrate,
    "notes": _notes,
    "detect": _detect,
    "parse": _parse,
    "sort": _sort,
    "hook": _hook,
    "request": _request,
    "status": _status,
    "serve": _serve,
    "sandbox": _sandbox,
    "init": _init,
    "doctor": _doctor,
    "db": _db,
    "log": _log,
    "completion": _completion,
}
