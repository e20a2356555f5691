"""Slash commands, buttons and the App Home tab."""
