"""GitHub signs the raw body, also when that is a form."""

from msgspec import Struct

from bot.model.forge_addresses import Forge
from handlers.webhooks.event import Event, Webhook, ci_change, constant_time_equal, hmac_sha256, make_event

# The CI events of GitHub, Gitea and Forgejo. `check_run` is left out, because its suite sends an event too.
CI_EVENTS = ("check_suite", "status", "workflow_run", "action_run_success", "action_run_failure", "action_run_recover")


class _Repository(Struct):
    full_name: str = ""
    html_url: str | None = None


class _User(Struct):
    login: str | None = None
    name: str | None = None


class _Run(Struct):
    head_sha: str | None = None
    commit_sha: str | None = None  # Forgejo's
    repository: _Repository | None = None  # Forgejo's


class _AnyEvent(Struct):
    repository: _Repository | None = None
    sha: str | None = None
    check_suite: _Run | None = None
    workflow_run: _Run | None = None
    run: _Run | None = None  # Forgejo's

    @property
    def commit(self) -> str | None:
        run = self.check_suite or self.workflow_run or self.run or _Run()
        return self.sha or run.head_sha or run.commit_sha


class _RefEvent(Struct):
    """`push` has a full ref and `after`. `create` and `delete` have a short ref and `ref_type`."""

    ref: str
    repository: _Repository
    after: str = ""
    ref_type: str | None = None
    sha: str | None = None
    sender: _User | None = None
    pusher: _User | None = None


class GitHub(Webhook):
    forge: Forge = "github"
    id_headers: tuple[str, ...] = ("X-GitHub-Delivery",)
    event_headers: tuple[str, ...] = ("X-GitHub-Event",)

    def signed_with(self, secret: str) -> bool:
        return constant_time_equal(self.header("X-Hub-Signature-256"), f"sha256={hmac_sha256(secret, self.body)}")

    def claimed_repository(self) -> str:
        return self.peek("repository", "full_name") or self.peek("run", "repository", "full_name")

    def event(self) -> Event:
        kind = self.header(*self.event_headers)
        if kind not in ("push", "create", "delete"):
            summary = self.read(_AnyEvent)
            repository = summary.repository or (summary.run and summary.run.repository) or _Repository()
            changes = ci_change(summary.commit) if kind in CI_EVENTS else []
            return make_event(repository.full_name, None, changes, repository.html_url)
        body = self.read(_RefEvent)
        ref, target = body.ref, body.after
        if kind != "push":
            folder = "refs/tags/" if body.ref_type == "tag" else "refs/heads/"
            ref = folder + ref.removeprefix(folder)
            target = "" if kind == "delete" else body.sha or "unknown"
        actor = (body.sender.login if body.sender else None) or (body.pusher.name if body.pusher else None)
        return make_event(body.repository.full_name, actor, [(ref, target)], body.repository.html_url)
