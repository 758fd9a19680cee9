# Each target sets up .venv first if it has to. Name another interpreter with PYTHON=python3.12.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
DATA ?= sample_data
OUT ?= irwire-results/batch

# A folder's name stays text, whatever it holds.
unexport DATA OUT
MAKEOVERRIDES :=
quoted = '$(subst ','\'',$(value $(1)))'

.PHONY: help demo test lint docs bench batch

help:
	@echo "make demo                   analyse a simulated fin recording"
	@echo "make test                   run the tests"
	@echo "make lint                   check style and types"
	@echo "make docs                   write the docs' tables of codes"
	@echo "make bench                  run the benchmarks; ONLY=startup runs one"
	@echo "make batch DATA=... OUT=... analyse every experiment below DATA"

demo: $(VENV)/.installed
	$(BIN)/irwire run sample_data/fin

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.installed-dev
	$(BIN)/python -m tests.project.code_tables

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ONLY)

batch: $(VENV)/.installed
	$(BIN)/irwire batch --out $(call quoted,OUT) -- $(call quoted,DATA)

# pip comes last in a new environment, so one whose making was cut short is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("irwire needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing irwire and its libraries into $(VENV). This takes a minute or two, once."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	@echo "Installing irwire and the tools for developers into $(VENV). This takes a minute or two, once."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable '.[dev]'
	@touch $@ $(VENV)/.installed
