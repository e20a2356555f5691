"""Bitbucket Cloud puts SHA-256 in the header that GitHub uses for SHA-1, and may list several refs."""

from msgspec import Struct, field

from bot.model.forge_addresses import Forge
from handlers.webhooks.event import Event, Webhook, ci_change, constant_time_equal, hmac_sha256, make_event


class _Link(Struct):
    href: str | None = None


class _Links(Struct):
    html: _Link = field(default_factory=_Link)


class _Repository(Struct):
    full_name: str = ""
    links: _Links = field(default_factory=_Links)


class _Target(Struct):
    hash: str = ""


class _Ref(Struct):
    type: str
    name: str
    target: _Target = field(default_factory=_Target)


class _Change(Struct):
    old: _Ref | None = None
    new: _Ref | None = None


class _Changes(Struct):
    changes: list[_Change]


class _Actor(Struct):
    nickname: str | None = None
    username: str | None = None


class _Status(Struct):
    commit: _Target | None = None


class _AnyEvent(Struct):
    commit_status: _Status | None = None
    repository: _Repository | None = None


class _Push(Struct):
    push: _Changes
    repository: _Repository
    actor: _Actor | None = None


class BitbucketCloud(Webhook):
    forge: Forge = "bitbucket"
    id_headers = ("X-Request-UUID", "X-Request-Id")

    def signed_with(self, secret: str) -> bool:
        return constant_time_equal(self.header("X-Hub-Signature"), f"sha256={hmac_sha256(secret, self.body)}")

    def claimed_repository(self) -> str:
        return self.peek("repository", "full_name")

    def event(self) -> Event:
        if (kind := self.header("X-Event-Key")) != "repo:push":
            summary = self.read(_AnyEvent)
            commit = (summary.commit_status or _Status()).commit or _Target()
            ci_changes = ci_change(commit.hash) if kind.startswith("repo:commit_status_") else []
            return make_event((summary.repository or _Repository()).full_name, None, ci_changes)
        body = self.read(_Push)
        changes = [
            _ref_and_target(ref, is_deleted=not each.new) for each in body.push.changes if (ref := each.new or each.old)
        ]
        actor = body.actor or _Actor()
        repository = body.repository
        return make_event(repository.full_name, actor.nickname or actor.username, changes, repository.links.html.href)


def _ref_and_target(ref: _Ref, is_deleted: bool) -> tuple[str, str]:
    folder = "tags" if ref.type.endswith("tag") else "heads"
    return f"refs/{folder}/{ref.name}", "" if is_deleted else ref.target.hash
