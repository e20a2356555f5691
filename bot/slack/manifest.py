"""The Slack app's manifest, with only the scopes that the bot needs."""

from typing import Any

# Each scope, with the API methods that need it.
SCOPES = {
    "commands": (),
    "chat:write": ("chat.postMessage", "chat.update", "chat.postEphemeral"),
    "users:read": ("users.info",),
    "usergroups:read": ("usergroups.users.list",),
}


def needed_scopes(user_groups: bool) -> list[str]:
    """Return the bot's scopes. `user_groups` is whether the scope for reading user groups is needed."""
    return [scope for scope in SCOPES if user_groups or scope != "usergroups:read"]


def manifest(public_url: str | None, user_groups: bool) -> dict[str, Any]:
    """Return the manifest. Without a public URL, the app uses Socket Mode."""
    url = public_url and f"{public_url.rstrip('/')}/slack/events"
    requests = {"request_url": url} if url else {}
    command = {
        "command": "/scalver",
        "description": "Pick, check and release versions",
        "usage_hint": "next | release | status | pending | history | audit | help",
        "should_escape": False,
    }
    return {
        "display_information": {"name": "scalver", "description": "Picks, checks and tags your releases"},
        "features": {
            "app_home": {"home_tab_enabled": True, "messages_tab_enabled": False},
            "bot_user": {"display_name": "scalver", "always_online": True},
            "slash_commands": [{**command, "url": url} if url else command],
        },
        "oauth_config": {"scopes": {"bot": needed_scopes(user_groups)}},
        "settings": {
            "event_subscriptions": {**requests, "bot_events": ["app_home_opened"]},
            "interactivity": {"is_enabled": True, **requests},
            "org_deploy_enabled": False,
            "socket_mode_enabled": not url,
            "token_rotation_enabled": False,
        },
    }
