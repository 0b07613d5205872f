PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/.installed

.PHONY: install demo test lint typecheck

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install -c constraints.txt -e ".[dev]"
	touch "$@"

demo: $(INSTALLED)
	"$(BIN)/treebench" run experiment=demo

# Not `python -m pytest`, which would put the bare `datasets` folder on the path.
# One OpenMP thread each, since idle ones spin and starve the other process.
test: $(INSTALLED)
	OMP_NUM_THREADS=1 "$(BIN)/pytest" --numprocesses 2 --dist loadfile

lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .

# mypy resolves the relative imports only under a parent folder called treebench.
typecheck: $(INSTALLED)
	parent=$$(mktemp -d) && trap 'rm -r "$$parent"' EXIT && ln -s "$(CURDIR)" "$$parent/treebench" && cd "$$parent" && \
	"$(BIN)/mypy" --config-file treebench/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" \
		--explicit-package-bases treebench/harness treebench/methods treebench/datasets treebench/conf
