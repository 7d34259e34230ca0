PYTHON ?= python3
BIN := .venv/bin
# One more than there are cores, because live tests also wait.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 5))')

.PHONY: demo test check bench messages pins

demo: .venv/base.installed
	@exec $(BIN)/parkett demo $(ARGS)

test: .venv/dev.installed
	$(BIN)/pytest --numprocesses=$(WORKERS) --dist=loadfile --no-loadscope-reorder $(ARGS)

check: .venv/dev.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/parkett makemigrations --check --dry-run --data-dir .venv

# ARGS names workloads. liquibook needs a C++ compiler unless PyPI has a wheel for this machine.
bench: .venv/dev.installed
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements/dev.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

messages: .venv/base.installed
	$(BIN)/python -m portal.core.language

# Needs uv. Keeps the pinned versions unless ARGS=--upgrade.
COMPILE = uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate $(ARGS)
pins:
	$(COMPILE) --extra dev --output-file requirements/dev.txt
	$(COMPILE) --constraint requirements/dev.txt --output-file requirements/base.txt

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Parkett needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | .venv/pyvenv.cfg
	@echo "Installing the pinned packages into .venv ..."
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement $<
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	@touch $@
