PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
WHEEL = $$(ls $(VENV)/wheel/*.whl)
SOURCES := pyproject.toml CMakeLists.txt $(shell find cmake csrc nltk_cnlm -type f -not -name '*.pyc')

.PHONY: demo test docs bench

demo: $(VENV)/.demo
	$(BIN)/cnlm demo

test: $(VENV)/.test
	$(BIN)/pytest -n auto

docs: $(VENV)/.docs
	PATH="$(abspath $(BIN)):$$PATH" mkdocs build
	@echo "To read the site: $(BIN)/python -m http.server --bind 127.0.0.1 --directory build/site"

bench: $(VENV)/.test
	$(BIN)/python compat/build_kenlm.py
	$(BIN)/python benchmarks/against_kenlm.py $(CORPORA)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# The core is compiled once, into a wheel, so that installing more extras costs only their downloads.
$(VENV)/.package: $(SOURCES) | $(BIN)/pip
	rm -rf $(VENV)/wheel
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir $(VENV)/wheel .
	$(BIN)/pip install --quiet --no-deps --force-reinstall $(WHEEL)
	touch $@

$(VENV)/.demo: $(VENV)/.package
	$(BIN)/pip install --quiet "$(WHEEL)[demo]"
	touch $@

$(VENV)/.docs: $(VENV)/.package
	$(BIN)/pip install --quiet "$(WHEEL)[docs]"
	touch $@

# The peers often fail to build. Tests that need one are then skipped, except in CI.
$(VENV)/.test: $(VENV)/.package
	$(BIN)/pip install --quiet "$(WHEEL)[test]"
	-$(BIN)/python -c 'import kenlm' 2>/dev/null || $(BIN)/pip install --quiet kenlm==0.3.0
	-$(BIN)/pip install --quiet --only-binary :all: flashlight-text
	$(BIN)/pip install --quiet --no-deps datatrove==0.10.1 pyctcdecode==0.5.0 pygtrie
	touch $@
