"""The ways in which a request can change. Each is a pure function, applied under a row lock."""
