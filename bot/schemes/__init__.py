"""The version schemes and their rules. Pure: git and the clock come in as arguments."""
