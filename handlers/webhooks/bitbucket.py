"""Both Bitbuckets put SHA-256 in the header that GitHub uses for SHA-1, and may list several refs."""

from typing import Any

from handlers.webhooks.event import Event, RefChange, Webhook, change, digest, same, text_at


class _Bitbucket(Webhook):
    id_headers = ("X-Request-UUID", "X-Request-Id")

    def signed_with(self, secret: str) -> bool:
        return same(self.header("X-Hub-Signature"), f"sha256={digest(secret, self.body)}")


class BitbucketCloud(_Bitbucket):
    forge = "bitbucket"

    def event(self) -> Event:
        pushed = self.header("X-Event-Key") == "repo:push"
        changes = tuple(map(_cloud_change, self.listed("push.changes"))) if pushed else ()
        actor = self.text("actor.nickname") or self.text("actor.username") or self.text("actor.display_name")
        repository = self.text("repository.full_name", required=pushed)
        return Event(repository, actor, changes, self.web_url("repository.links.html.href"))


def _cloud_change(entry: Any) -> RefChange:
    side = "new" if text_at(entry, "new.name") else "old"
    folder = "tags" if text_at(entry, f"{side}.type").endswith("tag") else "heads"
    return change(f"refs/{folder}/{text_at(entry, f'{side}.name')}", text_at(entry, "new.target.hash"))


class BitbucketDataCenter(_Bitbucket):
    forge = "bitbucket-dc"

    def event(self) -> Event:
        if self.header("X-Event-Key") != "repo:refs_changed":
            return Event("")
        changes = tuple(change(text_at(each, "ref.id"), text_at(each, "toHash")) for each in self.listed("changes"))
        key, slug = (self.text(f"repository.{path}", required=True) for path in ("project.key", "slug"))
        return Event(f"{key}/{slug}", self.text("actor.name"), changes)
