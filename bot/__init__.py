"""What the bot knows and does. Internal: the supported surface is in docs/."""

__version__ = "0.2026.2"
