# Each target makes its own environment, in .venv.
PYTHON ?= python3
STORE ?= store
RECIPE ?= core
JOBS ?= 2

BIN := .venv/bin
# One BLAS thread to a process: the matrices are small, and the processes run side by side.
SERIAL := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := $(SERIAL) $(BIN)/pytest -q -n $(JOBS) --dist loadfile --no-loadscope-reorder
# Installing compiles the C reader.
INSTALLED := pyproject.toml setup.py $(wildcard access/lookup/reader/*.[ch])

.PHONY: tables test test-slow lint docs reference bench edition

tables: .venv/base
	$(BIN)/bsatlas build $(RECIPE) --store $(STORE) --jobs $(JOBS)

test: .venv/test
	$(PYTEST) -m "not slow" $(PYTEST_ARGS)

test-slow: .venv/test
	$(PYTEST) -m slow $(PYTEST_ARGS)

# mypy and the import rules need the four folders laid out as the one package that they install as.
lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint/bsatlas && mkdir -p build/lint
	cp -Rp access build/lint/bsatlas && cp -Rp builder tables migrations build/lint/bsatlas
	cd build/lint && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p bsatlas
	cd build/lint && ../../$(BIN)/lint-imports ../../pyproject.toml

# The manual as a site, in build/manual. A broken link, anchor or formula is an error.
docs: .venv/docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# Write docs/reference again, after a change to the edition, a command, a route or a docstring.
reference: .venv/test
	$(SERIAL) $(BIN)/python docs/tools/generate.py $(DATA)

bench: .venv/base
	for script in benchmarks/*_speed.py benchmarks/*_scaling.py; do $(SERIAL) $(BIN)/python $$script || exit 1; done

# Replace the shipped edition. Only what changed since the last run is solved again.
edition: .venv/base
	$(BIN)/bsatlas build full --store build/edition --jobs $(JOBS) --prune
	rm -rf tables/edition && mkdir tables/edition
	cp -R build/edition/catalogue.sqlite build/edition/grids tables/edition

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base: $(INSTALLED) | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/test: $(INSTALLED) | $(BIN)/python
	$(BIN)/pip install -q -e ".[test]"
	touch $@

.venv/lint: $(INSTALLED) | $(BIN)/python
	$(BIN)/pip install -q -e ".[test,lint]"
	touch $@

.venv/docs: $(INSTALLED) | $(BIN)/python
	$(BIN)/pip install -q -e ".[docs]"
	touch $@
