PYTHON ?= python3
# More than there may be cores, since the scenarios mostly wait.
WORKERS ?= 5
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --constraint deploy/versions.txt --constraint .ci/versions.txt
PINS := pyproject.toml deploy/versions.txt .ci/versions.txt

.PHONY: run test lint chaos bench replay image-check
.PRECIOUS: .venv/has-%

run: .venv/has-bot
	@if [ -f scalver.toml ]; then exec $(BIN)/scalver serve; else exec $(BIN)/scalver sandbox; fi

test: .venv/has-test .venv/github-openapi.json
	@$(BIN)/python -m compileall -q bot handlers  # the tests start hundreds of processes, which may not cache it
	$(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

chaos: .venv/has-test
	$(BIN)/python -m tests.chaos $(ARGS)

bench: .venv/has-test
	$(BIN)/python -m tests.benchmarks $(ARGS)

# Needs root, buildah and debootstrap.
image-check: .venv/has-test
	$(BIN)/python -m tests.image_check

replay: .venv/has-bot
	$(BIN)/python -m tests.replay $(ARGS)

# GitHub's description of its API. Without npm, the one test that reads it is skipped.
.venv/github-openapi.json: | $(BIN)/pip
	-cd .venv && packed=$$(npm pack --silent @octokit/openapi@24.0.0) && \
	  tar -xzOf $$packed package/generated/api.github.com.json > openapi.part && mv openapi.part $(@F) && rm $$packed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/has-bot: $(PINS) | $(BIN)/pip
	@echo "Installing scalver-bot in .venv …"
	@$(INSTALL) --editable .
	@touch $@

.venv/has-%: $(PINS) | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	@touch $@
