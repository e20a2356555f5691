"""GitLab sends its secret token as it is, or signs with a signing token (`whsec_…`)."""

import base64
import hmac
import re
import time

from msgspec import Struct

from handlers.webhooks.event import Event, Webhook, ci_change, constant_time_equal, make_event

# GitLab names no window. This is Slack's, and the Standard Webhooks default.
REPLAY_SECONDS = 300
MOST_SIGNATURES = 10


class _Project(Struct):
    path_with_namespace: str = ""
    web_url: str | None = None


class _Attributes(Struct):
    sha: str | None = None


class _AnyEvent(Struct):
    object_attributes: _Attributes | None = None
    object_kind: str | None = None
    project: _Project | None = None


class _Push(Struct):
    ref: str
    project: _Project
    after: str = ""
    user_username: str | None = None


class GitLab(Webhook):
    forge = "gitlab"
    id_headers = ("webhook-id", "Idempotency-Key", "X-Gitlab-Event-UUID")

    def signed_with(self, secret: str) -> bool:
        if secret.startswith("whsec_") and "webhook-signature" in self.headers:
            return self._has_valid_signature(secret.removeprefix("whsec_"))
        return constant_time_equal(self.header("X-Gitlab-Token"), secret)

    @property
    def hashed_bytes(self) -> int:
        return len(self.body) if "webhook-signature" in self.headers else 0

    def _has_valid_signature(self, encoded_key: str) -> bool:
        timestamp = self.header("webhook-timestamp")
        if not re.fullmatch("[0-9]{1,12}", timestamp) or abs(time.time() - int(timestamp)) > REPLAY_SECONDS:
            return False
        try:
            key = base64.b64decode(encoded_key, validate=True)
        except ValueError:
            return False
        signed = f"{self.header('webhook-id')}.{timestamp}.".encode(errors="replace") + self.body
        expected = f"v1,{base64.b64encode(hmac.digest(key, signed, 'sha256')).decode()}"
        signatures = self.header("webhook-signature").split(maxsplit=MOST_SIGNATURES)
        return bool(key) and any(constant_time_equal(given, expected) for given in signatures)

    def claimed_repository(self) -> str:
        return self.peek("project", "path_with_namespace")

    def event(self) -> Event:
        summary = self.read(_AnyEvent)
        if summary.object_kind not in ("push", "tag_push") and not self.header("X-Gitlab-Event").endswith("Push Hook"):
            commit, project = (summary.object_attributes or _Attributes()).sha, summary.project or _Project()
            changes = ci_change(commit) if summary.object_kind == "pipeline" else []
            return make_event(project.path_with_namespace, None, changes, project.web_url)
        push = self.read(_Push)
        project = push.project
        return make_event(project.path_with_namespace, push.user_username, [(push.ref, push.after)], project.web_url)
