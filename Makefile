PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
SOURCE := core scenario cypher graph planner report cli

.PHONY: demo test bench lint install

demo: install  ## plan the paper's scenario through a local Neo4j
	$(BIN)/oecplan plan paper

test: install
	$(BIN)/pytest --numprocesses 2 --maxschedchunk 8

bench: install  ## every row, or some: make bench ROWS="gsesh help"
	$(BIN)/python -m benchmarks $(ROWS)

# The folders only become `oecplan.*` when installed, so mypy sees them through a link of that name.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	dir=$$(mktemp -d) && trap 'rm -r "$$dir"' EXIT && ln -s "$(CURDIR)" "$$dir/oecplan" && cd "$$dir" && \
	$(BIN)/mypy --strict --explicit-package-bases --config-file oecplan/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" $(addprefix oecplan/,$(SOURCE))

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,dask,py2neo]'
	touch $@
