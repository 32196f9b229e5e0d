REGION ?= demo
PYTHON ?= python3
ARGS ?=

BIN := .venv/bin
USE := .venv/.installed
DEVELOP := .venv/.installed-dev
WRITE := .venv/.installed-docs
DEMO := data/demo/inputs/demo.toml
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: maps test lint docs site pictures bench help
.DELETE_ON_ERROR:

maps: $(USE) $(if $(filter demo cordoba,$(REGION)),$(DEMO)) ## map config/REGION.toml into outputs/REGION
	@$(BIN)/isohyet run "config/$(REGION).toml" --out "outputs/$(REGION)" $(ARGS)

test: $(DEVELOP) ## run the tests
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(DEVELOP) ## check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(DEVELOP) ## rewrite the reference pages from the code
	$(BIN)/python -m tools.reference

site: $(WRITE) ## build the manual into site/, and fail on a broken link
	$(BIN)/mkdocs build --strict

pictures: $(DEVELOP) ## remake docs/images; needs Chromium and pdftoppm
	$(BIN)/python -m tools.pictures $(ARGS)

bench: $(DEVELOP) ## time Isohyet beside the usual tools
	$(BIN)/python -m benchmarks.speed $(ARGS)

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## /make \1	/p' Makefile | expand -t 14

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Isohyet needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# pip compiles a wheel, but not a checkout.
$(USE): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[grids]"
	@$(BIN)/python -m compileall -q pipeline
	@touch $@

$(DEVELOP): $(USE)
	$(INSTALL) -e ".[dev]"
	@touch $@

$(WRITE): $(USE)
	$(INSTALL) -e ".[docs]"
	@touch $@

$(DEMO): $(wildcard pipeline/isohyet/apps/demo/*.py) | $(USE)
	@$(BIN)/isohyet demo data/demo --inputs-only --force
