PYTHON ?= python3
BIN := .venv/bin
BUILD_INPUTS := pyproject.toml CMakeLists.txt $(wildcard plugins/*/kernel/*)

.PHONY: demo test lint benchmark

demo: .venv/.demo
	$(BIN)/ftx analyze fixtures/medical.xml --cut-sets 5 --importance

test: .venv/.developer
	$(BIN)/pytest

lint: .venv/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# An ordinary install, because an editable one starts more slowly.
benchmark:
	$(PYTHON) -m venv .venv-benchmark
	.venv-benchmark/bin/pip install --quiet ".[storm]"
	status=0; for script in $(or $(ONLY),aralia rscript ccf galileo plant pwr sweep validation growth); do \
	  .venv-benchmark/bin/python benchmarks/$$script.py || status=1; done; exit $$status

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.demo: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.developer: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/.demo
