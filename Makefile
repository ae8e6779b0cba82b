PYTHON ?= python3
BIN := .venv/bin

# Installing builds the accelerator, so it is done again when the C or SKERRY_PURE_PYTHON changes.
MODE := .venv/mode-$(if $(filter-out 0,$(SKERRY_PURE_PYTHON)),pure,accelerated)
BUILD_INPUTS := pyproject.toml setup.py $(wildcard combinators/_accelerator/c/*.[ch]) $(MODE)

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

$(MODE): | $(BIN)/python
	@rm -f .venv/mode-*
	@touch $@

.venv/has-core: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/has-%: $(BUILD_INPUTS) | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
