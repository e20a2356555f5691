"""The HTTP API for CI jobs and deploy scripts. openapi.json describes it."""
