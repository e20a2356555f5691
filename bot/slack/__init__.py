"""Slack's Web API: the client, Block Kit, user lookups, Socket Mode and the app's manifest."""
