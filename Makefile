PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: demo test test-postgres benchmark lint

demo: .venv/installed
	ULR_DATA_DIR="$${ULR_DATA_DIR:-.demo}" $(BIN)/ulr-portal demo --port $(PORT)

# The tests start many processes, which would each compile the source where Python writes no bytecode.
test: .venv/installed-test
	$(BIN)/python -m compileall -q ulr_portal masterfile usage registrations
	$(BIN)/pytest --numprocesses 2 --dist loadfile

test-postgres: .venv/installed-test
	ULR_TEST_POSTGRES=1 $(BIN)/pytest --numprocesses 2 --dist loadfile

benchmark: .venv/installed-test .venv/installed-benchmark
	for name in files pages adders; do $(BIN)/python -m benchmarks.$$name || missed=1; done; test -z "$$missed"

lint: export ULR_DATA_DIR := $(CURDIR)/.venv/lint-data
lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/ulr-portal makemigrations --check --dry-run

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(PIP) --editable '.[$*]'
	touch $@
