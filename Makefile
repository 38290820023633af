PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
WORKFLOW := Snakefile workflow/Snakefile workflow/rules

.PHONY: setup demo test test-slurm lint format pins

# Every job imports the package, and PYTHONDONTWRITEBYTECODE would have each compile it anew.
setup: .venv/installed
	@$(BIN)/python -m compileall -q workflow/lib

# Bytecode is compiled on all cores, which pip cannot do. Some packages hold files that are not meant to compile.
.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "treemend needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --requirement requirements.txt
	$(BIN)/python -m compileall -qq -j 0 -x '/(tests|mypyc?|pip)/' .venv/lib || true
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

demo: setup
	$(BIN)/snakemake --cores $(CORES) --quiet all

test: setup
	$(BIN)/pytest --numprocesses $(CORES) --dist loadfile

test-slurm: setup
	$(BIN)/pytest tests/slurm

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check $(WORKFLOW)
	$(BIN)/snakemake --lint

format: setup
	$(BIN)/ruff check --fix --select I .
	$(BIN)/ruff format .
	$(BIN)/snakefmt $(WORKFLOW)

# Pin what .venv holds now.
pins:
	$(BIN)/python -m pip freeze --exclude-editable --exclude treemend > requirements.txt
