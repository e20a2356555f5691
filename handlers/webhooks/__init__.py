"""Webhooks. A forge's module takes headers and bytes, and gives one kind of event, with no I/O."""

from collections.abc import Mapping

from handlers.webhooks.bitbucket import BitbucketCloud
from handlers.webhooks.bitbucket_dc import BitbucketDataCenter
from handlers.webhooks.event import Webhook
from handlers.webhooks.gitea import Gitea
from handlers.webhooks.github import GitHub
from handlers.webhooks.gitlab import GitLab


def recognise(headers: Mapping[str, str], body: bytes) -> Webhook | None:
    """Return the webhook of the forge that the headers name, or None. Gitea is first: it sends GitHub's headers too."""
    if "X-Forgejo-Event" in headers or "X-Gitea-Event" in headers:
        return Gitea(headers, body)
    if "X-Gitlab-Event" in headers:
        return GitLab(headers, body)
    if "X-GitHub-Event" in headers:
        return GitHub(headers, body)
    if key := headers.get("X-Event-Key"):
        return (BitbucketDataCenter if key == "repo:refs_changed" else BitbucketCloud)(headers, body)
    return None
