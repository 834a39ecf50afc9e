PYTHON ?= python3
BIN := .venv/bin
# Python compiles the few modules that it imports, and must be let to keep them; pip would compile them all.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable

.PHONY: verify test bench

verify: .venv/installed
	$(BIN)/eigenverify run --json report.json --html report.html

test: .venv/test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

# The peer is optional: where it cannot be installed, its table is left out.
bench: .venv/installed
	-@$(INSTALL) ".[bench]"
	@$(BIN)/python -m compileall -q verify derivations
	@$(BIN)/python benchmarks/bench.py

.venv/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/test-tools: .venv/installed
	$(INSTALL) ".[test]"
	touch $@
