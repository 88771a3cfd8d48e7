PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark catalogues

demo: .venv/installed
	@$(BIN)/asfiled demo
	@printf '\nTo have `asfiled` at hand, run: . .venv/bin/activate\n' >&2

test: .venv/dev-installed
	$(BIN)/pytest -q -n auto --dist loadfile

lint: .venv/dev-installed
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/dev-installed
	$(BIN)/python benchmarks/run.py $(if $(PARTS),--only $(PARTS)) $(if $(ROUNDS),--rounds $(ROUNDS)) \
		$(if $(FILINGS),--filings $(FILINGS)) $(if $(DATA),--data $(DATA)) $(if $(POSTGRES),--postgres $(POSTGRES))

catalogues: .venv/installed
	$(BIN)/python tests/catalogue.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
