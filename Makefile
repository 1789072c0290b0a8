PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks

run: .venv/installed .venv/kernels
	$(BIN)/siteline

test: .venv/installed-test .venv/kernels
	$(BIN)/pytest -n 2 --dist loadgroup

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/installed-test .venv/installed-peers .venv/kernels
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@

# numba does not notice when a kernel that another one calls has changed, so any change clears them all.
.venv/kernels: $(shell grep -rl --include='*.py' -e '^@kernel' -e '^@leaf' engine) | $(BIN)/python
	find engine -name '*.nb[ic]' -delete
	touch $@
