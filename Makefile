PYTHON ?= python3
BIN := .venv/bin

# Each is a version, which uv fetches if need be, or the path of a Python.
OLDEST ?= 3.11
NEWEST ?= 3.15
# Without compiled Python, each of the tests' many processes would start a second later.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick kernels lint versions benchmarks

run: .venv/installed
	$(BIN)/siteline

test: kernels
	$(BIN)/pytest -n 2 --dist loadgroup

quick: kernels
	$(BIN)/pytest -n 2 -m quick

kernels: .venv/installed-test
	$(BIN)/python -m tests.compile_kernels

# The quick tests, the command line and a plan in Chromium: with the oldest Python and dependencies, then the newest.
versions: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(OLDEST) .venv/lowest
	$(BIN)/uv pip compile --quiet --python .venv/lowest --resolution lowest-direct pyproject.toml -o .venv/lowest/pins.txt
	$(BIN)/uv pip install --quiet --python .venv/lowest -c .venv/lowest/pins.txt -e ".[test]"
	$(call try,lowest)
	$(BIN)/uv venv --quiet --clear --python $(NEWEST) .venv/newest
	$(BIN)/uv pip install --quiet --python .venv/newest -e ".[test]"
	$(call try,newest)

try = NUMBA_CACHE_DIR=$(CURDIR)/.venv/$(1)/kernels .venv/$(1)/bin/pytest -n 2 -m "quick or versions"

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-test .venv/installed-peers
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

# uv is much quicker than pip, but reads none of its settings. So it is told pip's index, and pip is left to do
# whatever uv cannot, such as behind a proxy that only pip knows of.
.venv/installed-%: pyproject.toml | $(BIN)/uv
	index=$${PIP_INDEX_URL:-$$($(BIN)/python -m pip config get global.index-url 2>/dev/null)}; \
	env $${index:+UV_DEFAULT_INDEX="$$index"} $(BIN)/uv pip install --quiet --python $(BIN)/python -e ".[$*]" \
		|| $(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
