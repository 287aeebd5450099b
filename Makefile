# Each target sets up what it needs in .venv.
PYTHON ?= python3
PIP_FLAGS ?=
BIN := .venv/bin

.PHONY: demo test lint stubs bench

demo: .venv/made
	$(BIN)/python examples/branch_line_amplifier.py
	mkdir -p build
	$(BIN)/sfg report examples/branch_line_amplifier.toml --explain-at 9GHz \
		--figure top=1.2 --figure bottom=1.2 -o build/report.html
	@echo "The report is build/report.html"

test: .venv/made-dev
	$(BIN)/pytest -q -n 2

lint: .venv/made-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict sfg

stubs: .venv/made-dev
	$(BIN)/python tools/constructor_stubs.py

bench: .venv/made .venv-sax/made .venv-release/made
	$(BIN)/python benchmarks/circuits.py .venv-sax/bin/python
	$(BIN)/python benchmarks/lumped.py
	$(BIN)/python benchmarks/varying.py
	$(BIN)/python benchmarks/cold.py
	$(BIN)/python benchmarks/corners.py .venv-release/bin/python
	$(BIN)/python benchmarks/limits.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/reader.py
	$(BIN)/python benchmarks/analyses.py
	$(BIN)/python benchmarks/interpolation.py
	$(BIN)/python benchmarks/time_domain.py
	$(BIN)/python benchmarks/causality.py
	$(BIN)/python benchmarks/loop_trial.py 10000

.venv/made: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -e '.[draw]'
	$(BIN)/python -m compileall -q sfg
	touch $@

.venv/made-dev: .venv/made
	$(BIN)/python -m pip install -q $(PIP_FLAGS) -e '.[dev]'
	touch $@

# SAX pins an older scikit-rf, so it has an environment of its own.
.venv-sax/made:
	$(PYTHON) -m venv .venv-sax
	.venv-sax/bin/python -m pip install -q 'sax~=0.18.2'
	touch $@

# The first release is a peer too, and it needs numba.
.venv-release/made: pyproject.toml
	$(PYTHON) -m venv .venv-release
	.venv-release/bin/python -m pip install -q . 'numba>=0.62'
	.venv-release/bin/python -m pip uninstall -q -y sfg
	touch $@
