"""The real bot with no accounts: a stand-in for Slack, a scratch repository and a page. Tests use the same stand-in."""
