PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

# The tests start ldtui hundreds of times, and with this set each start would compile it anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint check wheel-check interop bench screenshot

demo: .venv/.app
	$(BIN)/ldtui demo

test: .venv/.dev
	$(BIN)/pytest -q -n 3 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check: .venv/.dev
	$(MAKE) -j2 lint wheel-check
	$(MAKE) test

# The wheel has to work away from the checkout, with its queries and styles inside it.
wheel-check: .venv/.app
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(INSTALL) --no-deps --target "$$away" .; cd "$$away"; test -f ldtui/tui/app.tcss; \
	"$(CURDIR)/$(BIN)/python" -m ldtui run demo/coauthors --max-answers 3 --format table

interop: .venv/.dev .interop/node_modules .interop/solid/node_modules
	{ command -v virtuoso-t && command -v javac && test -f /usr/share/java/jena-arq.jar; } || { \
	  root=$$(test "$$(id -u)" = 0 || echo sudo); \
	  $$root apt-get update && $$root apt-get install -y \
	    virtuoso-opensource-7-bin libapache-jena-java default-jdk-headless; }
	$(BIN)/pytest -q -m interop tests/interop

# make bench [DATA=folder] [ONLY="names of benchmarks"]
bench: .venv/.dev
	$(BIN)/python -m benchmarks $(if $(DATA),--data "$(DATA)") $(ONLY)

screenshot: .venv/.app
	$(BIN)/python docs/screenshot.py

.venv/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ldtui needs Python 3.11 or later; try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	@touch $@

.venv/.app: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) -e .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | .venv/.made
	$(INSTALL) --no-compile -e '.[dev]'
	@touch $@ .venv/.app

.interop/node_modules:
	npm install --prefix .interop --no-package-lock --ignore-scripts @ldf/server@3

# Its packages clash with ldf-server's, so it has a folder of its own.
.interop/solid/node_modules:
	mkdir -p .interop/solid
	npm install --prefix .interop/solid --no-package-lock --ignore-scripts @solid/community-server@7.2.0
