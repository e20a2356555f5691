"""The ways in. Each one parses, authenticates, calls `bot` and answers."""
