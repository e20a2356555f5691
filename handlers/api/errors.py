"""The API's errors. Each has a stable code, and says how to fix it."""

from collections.abc import Mapping, Sequence
from enum import Enum

from aiohttp import web

from bot.schemes.base.findings import Finding
from handlers.api.documents import finding_document


class ErrorKind(Enum):
    """An error's code, its HTTP status and its usual fix."""

    INVALID = "invalid-request", 400, "Correct the request. /api/v1/openapi.json describes it."
    UNAUTHORIZED = "unauthorized", 401, "Check the project's name and its `ci_token_env`, and send that bearer token."
    NOT_YOURS = "not-yours", 403, "Cancel it in Slack."
    NOT_FOUND = "not-found", 404, "Use the `id` that was returned when the request was opened."
    NEEDS_CONFIRMATION = "needs-confirmation", 409, "To request it despite the warning, use `anyway`."
    NO_VALID_VERSION = "no-valid-version", 409, "Fix what the findings say."
    WOULD_DEADLOCK = "would-deadlock", 409, "Send `run_url`, name the jobs in `require_checks`, or do not wait."
    KEY_REUSED = "idempotency-key-reused", 409, "Use a new Idempotency-Key for a different request."
    NOT_OPEN = "not-open", 409, "Read the request to see its outcome."
    TOO_LARGE = "too-large", 413, "Send a smaller body."
    REFUSED = "refused", 422, "Change the request or the project's settings, as the message says."
    RATE_LIMITED = "rate-limited", 429, "Wait for the seconds in Retry-After, and try again."
    INTERNAL = "internal-error", 500, "Try again. If it persists, read the bot's log."
    UNAVAILABLE = "unavailable", 503, "Try again in a minute, with the same Idempotency-Key."


class ApiError(Exception):
    def __init__(
        self, kind: ErrorKind, message: str, findings: Sequence[Finding] = (), headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.kind, self.findings, self.headers = kind, findings, headers

    def response(self) -> web.Response:
        code, status, usual_fix = self.kind.value
        fix = next((each.fix for each in self.findings if each.fix), usual_fix)
        if self.kind == ErrorKind.NEEDS_CONFIRMATION and fix != usual_fix:
            fix += f" {usual_fix}"
        error = {"code": code, "message": str(self), "fix": fix, "findings": list(map(finding_document, self.findings))}
        return web.json_response({"error": error}, status=status, headers=self.headers)
