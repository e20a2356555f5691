"""GitHub signs the raw body, also when that is a form."""

from bot.forges import Forge
from handlers.webhooks.event import Event, RefChange, Webhook, change, digest, same

# These only hasten a request that waits for checks, which is also polled.
CHECK_EVENTS = ("check_suite", "status")


class GitHub(Webhook):
    forge: Forge = "github"
    id_headers: tuple[str, ...] = ("X-GitHub-Delivery",)
    event_headers: tuple[str, ...] = ("X-GitHub-Event",)

    def signed_with(self, secret: str) -> bool:
        return same(self.header("X-Hub-Signature-256"), f"sha256={digest(secret, self.body)}")

    def event(self) -> Event:
        kind, changes = self.header(*self.event_headers), tuple[RefChange, ...]()
        if kind == "push":
            changes = (change(self.text("ref", required=True), self.text("after")),)
        elif kind in ("create", "delete"):
            folder = "tags" if self.text("ref_type") == "tag" else "heads"
            short = self.text("ref", required=True).removeprefix(f"refs/{folder}/")
            changes = (change(f"refs/{folder}/{short}", "" if kind == "delete" else self.text("sha") or "unknown"),)
        elif kind in CHECK_EVENTS:
            changes = (RefChange("", ""),)
        actor = self.text("sender.login") or self.text("pusher.name")
        repository = self.text("repository.full_name", required=bool(changes))
        return Event(repository, actor, changes, self.web_url("repository.html_url"))
