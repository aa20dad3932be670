# .venv runs the source in place, uncompiled. .venv-wheel runs the compiled wheel, which is rebuilt
# whenever the source changes. Nothing compiled is ever written beside the source.

PYTHON ?= python3
PIP_FLAGS := --quiet --disable-pip-version-check
SOURCE := $(shell find aliases clients exchange protocol spreadbook -type f -not -path '*/__pycache__/*')
PYTEST := pytest --numprocesses 4 --quiet

.PHONY: demo test test-compiled lint docs clean

demo: .venv-wheel/installed
	.venv-wheel/bin/spreadbook demo $(ARGS)

test: .venv/installed
	@# Many tests start a process, and each would compile the source if bytecode is not written.
	.venv/bin/python -m compileall -q clients exchange protocol spreadbook
	EXPECT_BUILD=pure .venv/bin/$(PYTEST) -m "not slow" $(ARGS)

test-compiled: .venv-wheel/installed
	.venv-wheel/bin/pip install $(PIP_FLAGS) "$$(ls dist/*.whl)[test]"
	EXPECT_BUILD=compiled .venv-wheel/bin/$(PYTEST) $(ARGS)

lint: .venv/installed
	.venv/bin/pip install $(PIP_FLAGS) --editable ".[lint]"
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy --strict
	.venv/bin/lint-imports

docs: .venv/installed
	.venv/bin/pip install $(PIP_FLAGS) --editable ".[docs]"
	.venv/bin/mkdocs build
	@echo "The manual is at site/index.html."

clean:
	rm -rf .venv .venv-wheel dist site aliases/*.egg-info

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install $(PIP_FLAGS) --editable ".[test]"
	touch $@

.venv-wheel/installed: pyproject.toml setup.py $(SOURCE)
	@echo "Building the wheel; compiling it takes about a minute."
	$(PYTHON) -m venv .venv-wheel
	rm -rf dist
	.venv-wheel/bin/pip wheel $(PIP_FLAGS) --no-deps --wheel-dir dist .
	.venv-wheel/bin/pip install $(PIP_FLAGS) --force-reinstall --no-deps dist/*.whl
	.venv-wheel/bin/pip install $(PIP_FLAGS) "$$(ls dist/*.whl)[all]"
	touch $@
