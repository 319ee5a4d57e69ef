PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
LAB_READY := .venv/.lab-installed
LOWEST ?= _build/lowest
ON_EVERY_CORE := -n auto --maxprocesses 8 --dist worksteal

# Idle OpenMP and BLAS threads would spin, and take the cores from the tests beside them.
test test-notebooks test-lowest: export OMP_WAIT_POLICY := passive
test test-notebooks test-lowest: export OPENBLAS_THREAD_TIMEOUT := 4

.PHONY: book lab data records test test-notebooks test-lowest test-slow check-site benchmark

book: $(READY)
	$(BIN)/jupyter-book build .

lab: $(LAB_READY)
	JUPYTER_PREFER_ENV_PATH=1 $(BIN)/jupyter lab --LabApp.default_url=/lab/tree/book/index.md $(ARGS)

data records: $(READY)
	@$(BIN)/renbi $@ $(ARGS)

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q $(ON_EVERY_CORE)

test-notebooks: $(READY)
	$(BIN)/pytest -q $(ON_EVERY_CORE) -m "notebooks and not slow"

# The module's tests, with every lower bound of pyproject.toml as an exact version.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -nE 's/.*"([^"]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	grep -E '^(hypothesis|openpyxl|polars|pytest|pytest-xdist)==' requirements.txt >> $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install -q -r $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install -q --no-build-isolation .
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest -q $(ON_EVERY_CORE) \
		--ignore tests/book --ignore tests/test_checkout.py

test-slow: $(READY)
	$(BIN)/pytest -q -m slow

check-site: $(LAB_READY)
	$(BIN)/pytest -q $(ON_EVERY_CORE) -m site

benchmark: $(READY)
	$(BIN)/pip install -q -r requirements.txt -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt -e .
	touch $@

$(LAB_READY): $(READY) requirements-lab.txt .binder/postBuild .binder/overrides.json
	PATH="$(CURDIR)/$(BIN):$$PATH" bash .binder/postBuild
	touch $@
