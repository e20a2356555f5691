"""HTTP plumbing: the listener, connection limits, request bodies, health and metrics."""
