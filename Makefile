PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc nltk_cnlm -type f -not -name '*.pyc')

.PHONY: demo test bench

demo: $(VENV)/.package
	$(BIN)/cnlm demo

test: $(VENV)/.test
	$(BIN)/pytest -n auto

bench: $(VENV)/.test
	$(BIN)/python compat/build_kenlm.py
	$(BIN)/python benchmarks/against_kenlm.py $(CORPORA)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --quiet '.[demo]'
	touch $@

# The peers often fail to build. Tests that need one are then skipped, except in CI.
$(VENV)/.test: $(SOURCES) | $(BIN)/pip
	$(BIN)/pip install --quiet '.[test]'
	-$(BIN)/python -c 'import kenlm' 2>/dev/null || $(BIN)/pip install --quiet kenlm==0.3.0
	$(BIN)/pip install --quiet --no-deps pyctcdecode==0.5.0 pygtrie
	touch $@ $(VENV)/.package
