PYTHON ?= python3
VENV := .venv
DEMO_VENV := .venv-demo
GPU_VENV := .venv-gpu
BIN := $(VENV)/bin
# Installs are quicker without bytecode, so Python has to be free to write it on first use.
unexport PYTHONDONTWRITEBYTECODE

PYTEST := $(BIN)/pytest -n auto

.PHONY: demo test test-slow test-experiments test-all lint docs benchmarks gpu-check

demo: $(DEMO_VENV)/installed
	$(DEMO_VENV)/bin/jaxts demo

test: $(VENV)/installed
	$(PYTEST) --dist loadfile -m "not (slow or eight or experiment)"

test-slow: $(VENV)/installed
	$(PYTEST) --dist loadfile -m "slow and not (eight or experiment)"
	JAX_NUM_CPU_DEVICES=8 $(PYTEST) -m "eight and not experiment"

test-experiments: $(VENV)/installed
	$(PYTEST) -m "experiment and not eight"
	JAX_NUM_CPU_DEVICES=8 $(PYTEST) -m "experiment and eight"

test-all: test test-slow test-experiments

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir site/.doctrees docs site
	@echo "The manual starts at site/index.html"

benchmarks: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python benchmarks/run.py $(NAMES)

gpu-check: $(GPU_VENV)/installed
	$(GPU_VENV)/bin/python benchmarks/gpu_check.py $(NAMES)

$(VENV)/installed: EXTRAS := [dev,docs]
$(GPU_VENV)/installed: EXTRAS := [cuda]
$(VENV)/installed $(DEMO_VENV)/installed $(GPU_VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".$(EXTRAS)"
	touch $@
