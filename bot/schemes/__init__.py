"""The version schemes, and their registry. They do no I/O: git and the clock come in as arguments."""
