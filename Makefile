PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test bench

verify: .venv/installed
	$(BIN)/eigenverify run --json report.json --html report.html

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n 2

bench: .venv/installed
	$(BIN)/python -m compileall -q verify derivations
	$(BIN)/python benchmarks/bench.py

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
