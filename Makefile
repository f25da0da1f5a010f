PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

PEERS := .venv-peers/ready

.PHONY: demo test test-slow lint bench

demo: $(READY)
	$(BIN)/nodecap run all lesmis

# Many tests start the command, and Python may be set not to keep its bytecode.
test: lint
	$(BIN)/python -m compileall -q nodecap proofs_checks invariants reference
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY) $(PEERS)
	$(BIN)/python benchmarks/speed.py --peers .venv-peers/bin/python

$(PEERS):
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet simpy pydistsim
	touch $@

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
