# Each target makes its own virtual environment and installs what it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint benchmarks laws

run: $(VENV)/has-skipline
	$(BIN)/python run_montecarlo.py $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/has-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

# Maps the corridors under data/ again and refits the shipped laws.
laws: $(VENV)/has-skipline
	set -e; for name in lunar-return crew-10g; do \
	  $(BIN)/skipline corridor $$name --out data/$$name; \
	  $(BIN)/skipline fit data/$$name --out fits/laws/$$name.law; \
	done
	$(BIN)/skipline fit data/report --style report --out fits/laws/report.law

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-skipline: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[$*]"
	touch $@
