PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ESLINT := tests/lint/node_modules/.bin/eslint
# Work stealing keeps a file's tests on one process, where they share its fixtures.
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal
# Without cached bytecode, each process that a test starts compiles the packages again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo install quick test test-windows lint

help:
	@echo "make demo     set everything up and serve a short study; PORT=N sets its port"
	@echo "make install  put the mushra command in $(BIN)"
	@echo "make quick    run the quick tests, in about a minute"
	@echo "make test     install what the tests need, then lint and test"
	@echo "make lint     run ruff, mypy, import-linter and ESLint"
	@echo "make test-windows  take a study to its report in Windows' Python, under Wine"

demo: install
	$(BIN)/mushra demo $(if $(PORT),--port $(PORT))

install: $(VENV)/installed

quick: $(VENV)/installed-for-tests
	$(PYTEST) --quick -q -r fE

test: lint
	$(BIN)/python -m tests.install_programs
	$(PYTEST)

test-windows: $(VENV)/installed-for-tests
	$(BIN)/python -m pytest -m windows tests/platforms

lint: $(VENV)/installed-for-tests $(ESLINT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(ESLINT) --config tests/lint/eslint.config.js --max-warnings 0 --ignore-pattern '$(VENV)/' .

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("MUSHRA Lab needs Python 3.11 or newer. Name one with: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-for-tests: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ $(VENV)/installed

$(ESLINT): tests/lint/package.json | $(VENV)/installed-for-tests
	$(BIN)/python -m tests.install_programs node
	cd tests/lint && npm install --no-audit --no-fund --loglevel=error
	@touch $@
