PYTHON ?= python3
VENV := .venv
DEMO_VENV := .venv-demo
BIN := $(VENV)/bin
# Installs are quicker without bytecode, so Python has to be free to write it on first use.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint benchmarks

demo: $(DEMO_VENV)/installed
	$(DEMO_VENV)/bin/jaxts demo

test: $(VENV)/installed
	$(BIN)/pytest -n auto --dist loadfile -m "not slow"

test-all: $(VENV)/installed
	$(BIN)/pytest -n auto --dist loadfile

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/break_sampler.py
	$(BIN)/python benchmarks/classical.py
	$(BIN)/python benchmarks/seasonal.py
	$(BIN)/python benchmarks/periodic.py
	$(BIN)/python benchmarks/forecast_accuracy.py
	$(BIN)/python benchmarks/cointegration.py
	$(BIN)/python benchmarks/vec.py
	$(BIN)/python benchmarks/long_study.py
	$(BIN)/python benchmarks/tables.py

$(VENV)/installed: EXTRAS := [dev]
$(VENV)/installed $(DEMO_VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".$(EXTRAS)"
	touch $@
