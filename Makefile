PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench notebook

demo: .venv/has-core
	$(BIN)/skerry parse json docs/samples/planets.json

# Many tests start a process. Each would compile the packages again where Python is told to write no bytecode.
test: .venv/has-test
	$(BIN)/python -m compileall -q contexts combinators grammars
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

notebook: .venv/has-notebook
	$(BIN)/jupyter notebook notebooks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
