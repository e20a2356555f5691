"""The API's routes. They authenticate, call the request service, and turn its answer into JSON."""

import re
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import NamedTuple, assert_never

from aiohttp import web

from bot.basics.call_failures import CallFailed
from bot.basics.errors import GitError, InputError, StoreUnavailable
from bot.basics.logs import log
from bot.basics.text import code
from bot.config.project import Project
from bot.history.stored_answers import BEING_UPDATED
from bot.model.actor import CI
from bot.model.request import Request
from bot.model.transitions.outcome import Refusal
from bot.releases import from_ci, service
from bot.releases.permissions import with_permissions_in_force
from bot.releases.waiting_runs import WouldDeadlock
from bot.runtime import Bot
from bot.schemes.base.findings import problems
from bot.store import requests
from handlers.api.access import READS_PER_CHANGE, CallLimiter, project_for_token
from handlers.api.documents import request_document
from handlers.api.errors import ApiError, ErrorKind
from handlers.api.project_status import project_status
from handlers.api.request_body import read_request_body
from handlers.http.bodies import Body, read_authenticated

MAX_BODY_BYTES = 16 * 1024
MAX_KEY_LENGTH = 200
DESCRIPTION = Path(__file__).with_name("openapi.json")


class Call(NamedTuple):
    """An authenticated call."""

    bot: Bot
    project: Project
    http: web.Request
    body: bytes


Action = Callable[[Call], Awaitable[web.Response]]


def api_routes(bot: Bot) -> list[web.RouteDef]:
    limiter, project = CallLimiter(), "/api/v1/projects/{name}"

    def guarded(action: Action) -> Callable[[web.Request], Awaitable[web.Response]]:
        async def handle(request: web.Request) -> web.Response:
            try:
                return await action(await _authenticate(bot, limiter, request))
            except Exception as error:
                return _as_api_error(error).response()

        return handle

    return [
        web.get("/api/v1/openapi.json", _description),
        web.get(project, guarded(_read_project)),
        web.post(project + "/requests", guarded(_open_request)),
        web.get(project + "/requests/{id}", guarded(_read_request)),
        web.delete(project + "/requests/{id}", guarded(_cancel_request)),
    ]


async def _authenticate(bot: Bot, limiter: CallLimiter, request: web.Request) -> Call:
    per_minute = bot.config.commands_per_minute
    unauthorized = ApiError(
        ErrorKind.UNAUTHORIZED, "The token is not valid for this project.", headers={"WWW-Authenticate": "Bearer"}
    )
    if (project := project_for_token(bot.settings, request)) is None:
        limiter.count(f"refused {request.remote}", per_minute)
        raise unauthorized
    if request.method in ("GET", "HEAD"):
        limiter.count(f"reads {project.name}", READS_PER_CHANGE * per_minute)
    else:
        limiter.count(f"changes {project.name}", per_minute)

    async def contents(body: Body) -> bytes:
        return body.read()

    data = await read_authenticated(request, contents, max_bytes=MAX_BODY_BYTES)
    in_force = await with_permissions_in_force(bot)
    if (project := in_force.config.by_name.get(project.name.lower())) is None:
        raise unauthorized
    return Call(in_force, project, request, data)


def _as_api_error(error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case web.HTTPRequestEntityTooLarge():
            return ApiError(ErrorKind.TOO_LARGE, f"The body is over {MAX_BODY_BYTES:,} bytes.")
        case web.HTTPBadRequest():
            return ApiError(ErrorKind.INVALID, "The body did not arrive whole.")
        case WouldDeadlock():
            return ApiError(ErrorKind.WOULD_DEADLOCK, str(error))
        case from_ci.KeyReused():
            return ApiError(ErrorKind.KEY_REUSED, str(error))
        case InputError():
            return ApiError(ErrorKind.UNAVAILABLE if str(error) == BEING_UPDATED else ErrorKind.REFUSED, str(error))
        case GitError():
            return ApiError(ErrorKind.UNAVAILABLE, f"The repository cannot be read: {error}")
        case CallFailed():
            return ApiError(ErrorKind.UNAVAILABLE, f"The forge cannot be read: {error}")
        case StoreUnavailable():
            return ApiError(ErrorKind.UNAVAILABLE, "The bot cannot reach its database.")
    log.exception("an API call failed")
    return ApiError(ErrorKind.INTERNAL, "Something went wrong in the bot.")


async def _description(request: web.Request) -> web.FileResponse:
    return web.FileResponse(DESCRIPTION)


async def _read_project(call: Call) -> web.Response:
    return web.json_response(await project_status(call.bot, call.project))


async def _open_request(call: Call) -> web.Response:
    body, key = read_request_body(call.body), call.http.headers.get("Idempotency-Key") or None
    if key and len(key) > MAX_KEY_LENGTH:
        raise ApiError(ErrorKind.INVALID, f"Idempotency-Key has at most {MAX_KEY_LENGTH} characters.")
    result = await from_ci.submit(call.bot, call.project, body.spec(), key, bool(body.anyway), body.caller_waits)
    match result:
        case service.Opened(request, is_new):
            return web.json_response(request_document(request), status=201 if is_new else 200)
        case service.NeedsConfirmation(draft, request):
            to_confirm = {each.code for each in request.asked.warnings_to_confirm}
            findings = sorted(problems(draft.proposal.findings), key=lambda each: each.code not in to_confirm)
            message = f"{code(request.tag)} {findings[0].headline}, so it was not requested."
            if released := draft.view.history.by_commit.get(request.commit):
                message = f"This commit is already released as {code(released.tag.name)}, so nothing was requested."
            raise ApiError(ErrorKind.NEEDS_CONFIRMATION, message, findings)
        case service.NoValidVersion(draft) | service.VersionChanged(draft):
            findings = problems(draft.proposal.findings)
            raise ApiError(ErrorKind.NO_VALID_VERSION, f"Nothing was requested. {findings[0].message}", findings)
        case _:
            assert_never(result)


async def _find_request(call: Call) -> Request:
    number = call.http.match_info["id"]
    is_number = re.fullmatch("[0-9]{1,9}", number)
    found = await call.bot.db.read(requests.by_number, call.project.name, int(number)) if is_number else None
    if found is None:
        raise ApiError(ErrorKind.NOT_FOUND, f"{call.project.name} has no request {code(number)}.")
    return found


async def _read_request(call: Call) -> web.Response:
    return web.json_response(request_document(await _find_request(call)))


async def _cancel_request(call: Call) -> web.Response:
    request = await _find_request(call)
    if request.requester != CI:
        raise ApiError(ErrorKind.NOT_YOURS, f"Request {request.id} was not opened through the API.")
    outcome = await from_ci.cancel(call.bot, request)
    if isinstance(outcome, Refusal):
        raise ApiError(ErrorKind.NOT_OPEN, outcome.why)
    return web.json_response(request_document(outcome.request))
