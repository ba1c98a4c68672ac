PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CORPUS_REPLAY ?= ../shared/tools/replay
CORPUS_THROUGH ?= 13

.PHONY: demo test lint test-container test-r corpus corpus-figures bench docs lock

demo: $(VENV)/.with-plots
	@$(BIN)/python examples/demo.py

test: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -n auto

lint: $(VENV)/.with-test $(VENV)/.with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	PATH="$(abspath $(BIN)):$$PATH" bash .ci/lint-actions

test-container: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -m container

test-r: $(VENV)/.with-test
	$(BIN)/python -m pytest -q -m r

corpus: $(VENV)/.with-plots
	$(BIN)/python .ci/warm.py $(BIN)/python $(CORPUS_REPLAY) --through $(CORPUS_THROUGH)

corpus-figures: $(VENV)/.with-plots
	@$(BIN)/python -m benchmarks.corpus $(CORPUS_REPLAY)

bench: $(VENV)/.with-plots
	@$(BIN)/python -m benchmarks

docs: $(VENV)/.with-plots
	$(BIN)/hubgate rules --format markdown > docs/rules.md
	$(BIN)/hubgate plot --hub examples/hub examples/corrected/model-output/*/*.csv -o docs/plot.png

# The image's dependencies, pinned by hash.
lock: $(VENV)/.with-lock
	$(BIN)/uv pip compile pyproject.toml --extra plots --universal --python-version 3.11 \
	  --generate-hashes --no-header --quiet -o requirements.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
