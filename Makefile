PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

PEERS := .venv-peers/ready

.PHONY: demo invariants properties proofs test test-slow lint bench

demo: $(READY)
	$(BIN)/nodecap run all lesmis

# The six under every check, and then each check against a planted fault.
invariants: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal --sum-up-invariants tests/of_invariants

# `make test` always draws the same examples. This draws TIMES as many from a fresh SEED, for all tests or ONLY one.
TIMES := 3
properties: $(READY)
	$(BIN)/pytest -q -x -m hypothesis --explore $(TIMES) \
		--hypothesis-seed $(or $(SEED),$$($(BIN)/python -c 'import random; print(random.getrandbits(32))')) \
		$(if $(ONLY),'$(ONLY)',-n 2 --dist worksteal tests/of_reference tests/of_invariants)

# The paper's claims, among which are the proofs of the six programs that `nodecap verify` gives one by one.
proofs: $(READY)
	$(BIN)/nodecap prove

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

$(PEERS): Makefile
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet simpy pydistsim crosshair-tool
	touch $@

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
