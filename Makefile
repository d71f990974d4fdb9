PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test test-quick lint compile

run: $(VENV)/.installed compile  ## Install and compile if needed, and start the dashboard.
	$(BIN)/mmal app $(ARGS)

test: $(VENV)/.installed-dev compile  ## Install if needed, and run every test.
	$(BIN)/python -m pytest -n 3 --dist loadfile $(ARGS)

test-quick: $(VENV)/.installed-dev compile  ## All but the browser tests and those marked slow.
	$(BIN)/python -m pytest -n 2 --dist worksteal --ignore tests/browser -m "not slow" $(ARGS)

compile: | $(VENV)/.installed
	$(BIN)/python -m mmal_core.solvers

lint: $(VENV)/.installed-dev  ## ruff on all code; the order of the layers, and mypy, on the source.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "MMAL needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --editable '.[dev]'
	touch $@ $(VENV)/.installed
