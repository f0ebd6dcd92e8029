# Needs only Python 3.11 or later. Choose one with: make PYTHON=/path/to/python
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run demo test lint bench openapi pins

run: .venv/has-plot .venv/has-coast
	exec $(BIN)/steadytrack serve $(ARGS)

demo: .venv/has-plot .venv/has-coast
	exec $(BIN)/steadytrack demo $(ARGS)

test: .venv/has-plot .venv/has-coast .venv/has-test
	$(BIN)/python -m pytest --numprocesses 3 --dist worksteal $(ARGS)

lint: .venv/has-plot .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/hadolint docker/Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml docker/*.yml

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.accuracy.limits
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.step
	$(BIN)/python -m benchmarks.paper_step
	$(BIN)/python -m benchmarks.association
	$(BIN)/python -m benchmarks.trackers
	$(BIN)/python -m benchmarks.feeds
	$(BIN)/python -m benchmarks.picture
	$(BIN)/python -m benchmarks.service $(ARGS)

openapi: .venv/has-plot
	$(BIN)/python -m service.api.contract openapi

pins: $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make pins" --output-file constraints.txt pyproject.toml $(ARGS)

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Steadytrack needs Python 3.11 or later." >&2; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# Without a wheel, pip would try to build against LLVM, and fail with pages of errors.
.venv/numba: | $(BIN)/python
	@$(INSTALL) --only-binary numba,llvmlite numba || { printf '%s\n' >&2 "" \
		"Numba could not be installed. It has no wheel for Intel macOS, for musl (Alpine) or" \
		"for a very new Python. There, run 'docker compose up', or see docs/deployment.md#install."; \
		exit 1; }
	@touch $@

# One stamp for each installed extra of pyproject.toml.
.venv/has-%: pyproject.toml constraints.txt | .venv/numba
	$(INSTALL) -e '.[$*]'
	@touch $@
