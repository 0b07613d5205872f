PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.installed
UV_VENV ?= $(VENV)/uv
LOWEST_VENV ?= $(VENV)/lowest

.PHONY: install demo test docs lint typecheck wheels lowest

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install -c constraints.txt -e ".[dev,docs]"
	touch "$@"

demo: $(INSTALLED)
	"$(BIN)/treebench" run experiment=demo

# Not `python -m pytest`, which would put the bare `datasets` folder on the path.
# One OpenMP thread each, since idle ones spin and starve the other process.
# Bytecode first: where Python may not write it, every process that a test starts would compile the package again.
test: $(INSTALLED)
	"$(BIN)/python" -m compileall -q conf datasets harness methods
	OMP_NUM_THREADS=1 "$(BIN)/pytest" --numprocesses 2 --dist loadfile

# Into site/, which opens from disk. A broken link or anchor fails the build.
docs: $(INSTALLED)
	"$(BIN)/mkdocs" build

lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

# mypy resolves the relative imports only under a parent folder called treebench.
typecheck: $(INSTALLED)
	parent=$$(mktemp -d) && trap 'rm -r "$$parent"' EXIT && ln -s "$(CURDIR)" "$$parent/treebench" && cd "$$parent" && \
	"$(BIN)/mypy" --config-file treebench/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" \
		--explicit-package-bases treebench/harness treebench/methods treebench/datasets treebench/conf

$(UV_VENV)/bin/uv:
	$(PYTHON) -m venv "$(UV_VENV)"
	"$(UV_VENV)/bin/pip" install uv

# These two need the package index, and are not part of .ci/run. Run them after changing a dependency.
wheels: $(UV_VENV)/bin/uv
	"$(UV_VENV)/bin/python" .ci/dependencies.py wheels

lowest: $(UV_VENV)/bin/uv
	"$(UV_VENV)/bin/python" .ci/dependencies.py lowest "$(LOWEST_VENV)"
	OMP_NUM_THREADS=1 NUMBA_CACHE_DIR="$(abspath $(LOWEST_VENV))/numba" "$(LOWEST_VENV)/bin/pytest" $(TESTS)
