PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test lint ui

# The link lets a plain `mlflow ui`, which looks for ./mlflow.db, find the store.
demo: .venv/.installed-judges
	$(BIN)/costlearn demo
	@[ -e mlflow.db ] || [ ! -e mlruns/mlflow.db ] || ln -s mlruns/mlflow.db mlflow.db

# Two processes, as the browser tests mostly wait; with one thread each, which would otherwise wait for each other.
test: .venv/.installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

ui: .venv/.installed
	MLFLOW_DISABLE_TELEMETRY=$${MLFLOW_DISABLE_TELEMETRY:-true} $(BIN)/mlflow ui --backend-store-uri sqlite:///mlruns/mlflow.db

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a few minutes."
	$(INSTALL) .
	@touch $@

.venv/.installed-judges: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv with the judges; the first time takes a few minutes."
	$(INSTALL) '.[judges]'
	@touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv with the test tools; the first time takes a few minutes."
	$(INSTALL) '.[dev]'
	@# Only its weights are used, and its dependencies no longer build everywhere.
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --no-deps resemblyzer
	@touch $@ .venv/.installed .venv/.installed-judges
