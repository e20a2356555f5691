"""Webhooks with the headers and signatures that each forge gives them."""

import base64
import hmac
import json
import time
from urllib.parse import urlencode

from handlers.sandbox.senders import Signed

SIGNING_TOKEN = "whsec_" + base64.b64encode(b"a gitlab signing key").decode()


def _hex(secret, data):
    return hmac.new(secret.encode(), data, "sha256").hexdigest()


def sign(forge, event, payload, secret, form=False, at=None):
    inner = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    body = urlencode({"payload": inner}).encode() if form else inner
    headers = {"Content-Type": "application/x-www-form-urlencoded" if form else "application/json"}
    if forge == "github":
        headers |= {
            "X-GitHub-Event": event,
            "X-GitHub-Delivery": "1",
            "X-Hub-Signature-256": f"sha256={_hex(secret, body)}",
        }
    elif forge in ("gitea", "forgejo"):
        for name in {"Gitea", forge.title()}:
            headers |= {f"X-{name}-Event": event, f"X-{name}-Delivery": "1", f"X-{name}-Signature": _hex(secret, inner)}
        headers |= {"X-GitHub-Event": event, "X-Hub-Signature-256": f"sha256={_hex(secret, inner)}"}
    elif forge == "gitlab" and secret.startswith("whsec_"):
        timestamp = str(int(at or time.time()))
        digest = hmac.digest(base64.b64decode(secret[6:]), f"id-1.{timestamp}.".encode() + body, "sha256")
        signatures = f"v1,b2xk v1,{base64.b64encode(digest).decode()}"
        headers |= {
            "X-Gitlab-Event": event,
            "webhook-id": "id-1",
            "webhook-timestamp": timestamp,
            "webhook-signature": signatures,
        }
    elif forge == "gitlab":
        headers |= {"X-Gitlab-Event": event, "X-Gitlab-Token": secret}
    else:
        id_header = "X-Request-UUID" if forge == "bitbucket" else "X-Request-Id"
        headers |= {"X-Event-Key": event, id_header: "1", "X-Hub-Signature": f"sha256={_hex(secret, body)}"}
    return Signed("/webhooks", body, headers)


def tag_push(forge, tag, target):
    """The event's name and the least body that reports a new tag in acme/api."""
    home, ref = "https://forge.example/acme/api", f"refs/tags/{tag}"
    if forge == "gitlab":
        project = {"path_with_namespace": "acme/api", "web_url": home}
        return "Tag Push Hook", {
            "object_kind": "tag_push",
            "ref": ref,
            "after": target,
            "user_username": "dev",
            "project": project,
        }
    if forge == "bitbucket":
        changes = [
            {"old": {"type": "branch", "name": "gone"}, "new": None},
            {"new": {"type": "tag", "name": tag, "target": {"hash": target}}},
        ]
        repository = {"full_name": "acme/api", "links": {"html": {"href": home}}}
        return "repo:push", {"push": {"changes": changes}, "actor": {"nickname": "dev"}, "repository": repository}
    if forge == "bitbucket-dc":
        repository = {"slug": "api", "project": {"key": "ACME"}}
        return "repo:refs_changed", {
            "changes": [{"ref": {"id": ref}, "toHash": target}],
            "actor": {"name": "dev"},
            "repository": repository,
        }
    return "push", {
        "ref": ref,
        "after": target,
        "sender": {"login": "dev"},
        "repository": {"full_name": "acme/api", "html_url": home},
    }
