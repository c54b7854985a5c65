PYTHON ?= python3
BIN := .venv/bin
RECIPE := recipes/north-china

.PHONY: demo test test-slow lint benchmark

demo: .venv/installed
	$(BIN)/dhazard run $(RECIPE)/job.toml --out output/north-china.zarr --overwrite
	$(BIN)/dhazard plot output/north-china.zarr --overwrite --places $(RECIPE)/places.csv \
		--faults $(RECIPE)/data/faults.geojson --epicentres $(RECIPE)/data/large-earthquakes.csv
	$(BIN)/dhazard report output/north-china.zarr --overwrite

test: .venv/installed
	$(BIN)/python -m pytest

test-slow: .venv/installed
	$(BIN)/python -m pytest -m slow

lint: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[lint]"
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed
	$(BIN)/python -m tests.benchmarks $(ONLY)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
