"""Gitea and Forgejo send GitHub's payloads, but sign the JSON inside a form rather than the form."""

from handlers.webhooks.event import constant_time_equal, hmac_sha256
from handlers.webhooks.github import GitHub


class Gitea(GitHub):
    forge = "gitea"
    id_headers = ("X-Forgejo-Delivery", "X-Gitea-Delivery")
    event_headers = ("X-Forgejo-Event", "X-Gitea-Event")

    def signed_with(self, secret: str) -> bool:
        given = self.header("X-Forgejo-Signature", "X-Gitea-Signature", "X-Hub-Signature-256")
        return constant_time_equal(given.removeprefix("sha256="), hmac_sha256(secret, self.json_bytes))
