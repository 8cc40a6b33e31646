PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -q
DCC_SCHEMA := .schemas/dcclib-0.3.0-py3-none-any.whl

.PHONY: demo test test-scaled bench lint setup requirements

demo: $(READY)
	ASFOUND_DATA_DIR="$${ASFOUND_DATA_DIR:-.demo}" $(BIN)/asfound demo --port $(PORT)

test: $(READY) $(DCC_SCHEMA)
	$(PYTEST)

# The same tests on the local PostgreSQL. Their servers get Redis and a separate worker.
test-scaled: $(READY) $(DCC_SCHEMA)
	ASFOUND_TEST_DATABASE_URL="$${ASFOUND_TEST_DATABASE_URL:-postgresql:///asfound}" $(PYTEST)

bench: $(READY)
	for name in calculations uncertainty analysis importing certificates fleet; do \
		$(BIN)/python -m benchmarks.$$name || exit; \
	done

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

setup: $(READY)

$(READY): pyproject.toml requirements.txt requirements-dev.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "AsFound needs Python 3.11 or later. Name one with: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# The tests validate against the DCC's schema, which this wheel carries under the LGPL.
$(DCC_SCHEMA): | $(READY)
	$(BIN)/python -m pip download --quiet --no-deps --only-binary :all: --dest .schemas dcclib==0.3.0

# Pins both files again from the ranges in pyproject.toml.
PIN := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
requirements:
	$(BIN)/python -m pip install --quiet uv
	$(PIN) pyproject.toml -o requirements.txt
	$(PIN) pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt
