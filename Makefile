PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
STUBS_OUT ?= proto

.PHONY: install demo test lint docs bench stubs check-stubs node-client check-clients check-deploy
.PHONY: test-exhaustive check-release record-release check-faults soak workbench check-workbench

install: $(INSTALLED)
	@:

$(INSTALLED): pyproject.toml constraints.txt
	@test -x $(BIN)/pip || { \
		$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
			|| { echo "Turnback needs Python 3.11 or later: make PYTHON=python3.11" >&2; exit 1; }; \
		$(PYTHON) -m venv .venv; }
	@echo "Installing into .venv, which takes about a minute." >&2
	@$(BIN)/python -m pip install --quiet --quiet --disable-pip-version-check \
		--constraint constraints.txt --editable '.[dev]'
	@touch $@

demo: install
	@$(BIN)/python examples/demo.py

workbench: install
	@$(BIN)/turnback workbench examples/airport-line.json examples/airport-today.json

# The tests start a hundred processes, and without cached bytecode each would compile the source.
# Many tests wait for those processes, so three at a time keep two cores busy.
test test-exhaustive: export PYTHONDONTWRITEBYTECODE :=
test: SELECTION := not exhaustive
test-exhaustive: SELECTION := exhaustive
test test-exhaustive: install
	@$(BIN)/python -c 'import turnback_solver; turnback_solver.warm_up()'
	$(BIN)/python -m pytest -m '$(SELECTION)' --numprocesses=3 --dist=loadfile --no-loadscope-reorder

lint: install check-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/buf lint proto
	$(BIN)/lint-imports --no-logo solver/layers.toml
	$(BIN)/lint-imports --no-logo service/layers.toml

# Writes the site to build/docs.
docs: install
	$(BIN)/mkdocs build --strict

bench: install
	$(BIN)/python -m benchmarks

# The contract, and the names that each release's user docs show. `make test` checks these too.
check-release: install
	$(BIN)/python -m pytest tests/release

# Needs PostgreSQL's server programs and PgBouncer, and for full disks the right to mount.
check-faults: install
	$(BIN)/python -m pytest --numprocesses=2 tests/faults

# Needs Chromium.
check-workbench: install
	$(BIN)/python -m pytest tests/workbench

# `make soak SOAK='--faults 50 --seed 7'` is a short one.
soak: install
	$(BIN)/python -m benchmarks.soak $(SOAK)

record-release: install
	@$(BIN)/python -m tests.release.record

# These two also need Node 20 or later, and npm.
node-client: install
	cd examples/node && npm install --ignore-scripts --no-audit --no-fund --loglevel=error
	cd examples/node && ../../$(BIN)/buf generate

check-clients: node-client
	TURNBACK_TEST_NODE=1 $(BIN)/python -m pytest tests/service/test_other_clients.py

# Needs apt, micromamba, and TURNBACK_TEST_DATABASE to name a PostgreSQL database.
check-deploy: install .tools/.installed
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile tests/deploy

.tools/.installed: tests/deploy/install-tools tests/deploy/tools.txt
	tests/deploy/install-tools $(PYTHON) .tools
	@touch $@

PROTOC := $(BIN)/python -m grpc_tools.protoc --proto_path=proto

stubs: install
	@rm -f $(STUBS_OUT)/turnback/v1/*_pb2*
	@$(PROTOC) --plugin=$(BIN)/protoc-gen-mypy \
		--python_out=$(STUBS_OUT) --mypy_out=quiet:$(STUBS_OUT) proto/turnback/v1/*.proto
	@$(PROTOC) --plugin=$(BIN)/protoc-gen-mypy_grpc \
		--grpc_python_out=$(STUBS_OUT) --mypy_grpc_out=quiet:$(STUBS_OUT) \
		proto/turnback/v1/service.proto

check-stubs: install
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT \
		&& $(MAKE) --no-print-directory stubs STUBS_OUT="$$fresh" \
		&& diff --brief --exclude='*.proto' --exclude='__*' "$$fresh/turnback/v1" proto/turnback/v1 \
		|| { echo "The stubs are stale: run 'make stubs'." >&2; exit 1; }
