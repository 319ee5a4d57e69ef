PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test test-slow check-site benchmark

book: $(READY)
	$(BIN)/renbi book

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q

test-slow: $(READY)
	$(BIN)/pytest -q -m slow

check-site: $(READY)
	$(BIN)/pytest -q -m site

benchmark: $(READY)
	$(BIN)/pip install -q -r requirements.txt -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt -e .
	touch $@
