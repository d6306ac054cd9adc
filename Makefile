PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
SOURCE := core scenario cypher graph planner report cli api
EXTRAS := dev,dask,py2neo
PYTEST := $(BIN)/pytest --numprocesses 2 --maxschedchunk 8
PIP_INSTALL := $(BIN)/python -m pip install --quiet

# A pinned version may have no wheel for this machine, as llvmlite has none for Intel Macs. The newest versions that do
# have one are then taken, except in CI, which is there to test the pins.
define install
$(PIP_INSTALL) --only-binary :all: --constraint constraints.txt --editable $(1) || { \
	[ "$$CI" != true ] && \
	echo "The pinned versions cannot be installed here. Trying others, which needs Python 3.11 to 3.14." && \
	$(PIP_INSTALL) --prefer-binary --editable $(1); }
endef

.PHONY: demo quick test bench lint install

demo: .venv/installed-product  ## plan the paper's scenario through a local Neo4j
	$(BIN)/oecplan plan paper

quick: install  ## the tests that are fast and need nothing but Python
	$(PYTEST) -m "not (neo4j or browser or fetched or slow)"

test: install  ## all the tests
	$(PYTEST)

bench: install  ## every row, or some: make bench ROWS="gsesh help"
	$(BIN)/python -m benchmarks $(ROWS)

# The folders only become `oecplan.*` when installed, so mypy sees them through links in a folder of that name.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	dir=$$(mktemp -d) && trap 'rm -r "$$dir"' EXIT && mkdir "$$dir/oecplan" && cd "$$dir" && \
	ln -s $(foreach path,$(SOURCE) root/__init__.py,"$(CURDIR)/$(path)") oecplan && \
	$(BIN)/mypy --strict --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" \
		oecplan/__init__.py $(addprefix oecplan/,$(SOURCE))

install: .venv/installed  ## the product, its extras and the tools for development

.venv/installed-product: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(call install,.)
	touch $@

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(call install,'.[$(EXTRAS)]')
	touch $@ .venv/installed-product
