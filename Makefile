PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# gSolve needs Python 3.12, and must not share our dependencies.
PEERS ?= .venv-peers
PEERS_BASE ?= python3.12
BENCHMARKS ?= network tide terrain closing playing starting importing dashboard

.PHONY: demo test lint bench soak fuzz reference screenshot clean

demo: $(VENV)/.product
	$(BIN)/gravlogger demo $(ARGS)

# The tests start many processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

test: $(VENV)/.test
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.test $(PEERS)/.installed
	for name in $(BENCHMARKS); do \
	  PEER_PYTHON=$(PEERS)/bin/python $(BIN)/python -m benchmarks.$$name $(ARGS) || exit; \
	done

soak: $(VENV)/.test
	$(BIN)/python -m benchmarks.soak $(ARGS)

fuzz: $(VENV)/.test
	$(BIN)/python -m pip install --quiet atheris
	$(BIN)/python -m tests.fuzz.fuzz_parsers -max_total_time=120 $(ARGS)

reference: $(VENV)/.product
	$(BIN)/python docs/reference/generate.py

screenshot: $(VENV)/.test
	$(BIN)/python -m benchmarks.screenshot docs/dashboard.svg

clean:
	rm -rf $(VENV) $(PEERS) build dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gravlogger needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	@touch $@

$(VENV)/.lint: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	@touch $@

$(PEERS)/.installed:
	$(PEERS_BASE) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet gsolve harmonica pygtide
	$(PEERS)/bin/python -m pip install --quiet --no-deps tidegravity
	@touch $@
