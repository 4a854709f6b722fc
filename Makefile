# Every target first installs what it needs (Debian or Ubuntu). See scripts/env.sh.
RUN := scripts/env.sh
# A Windows Python has no `python3`, and every other environment has both names.
PYTEST := python -m pytest -q -p no:cacheprovider --durations=10
LIBRARY := tests/pcenter_core tests/released
# With SAMPLE=N, a target for another environment runs one test in N. Each names a different part.
quick = -m "not slow" $(if $(SAMPLE),--sample=$(1)/$(SAMPLE))

.PHONY: help setup demo test lint test-core test-plugin test-countries test-qgis340 test-qgis344 test-windows \
	test-pypi test-qt6 test-bench zip bench screenshots

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

setup: ## Install QGIS, the Python packages and the test tools
	$(RUN) system

demo: setup ## Solve the example in QGIS or, with no display, into build/demo
	$(RUN) system python3 -m scripts.demo

test: lint test-plugin test-core ## Run the linters and the tests on this machine's QGIS

lint: setup ## Run ruff, mypy and Bandit
	$(RUN) system ruff check .
	$(RUN) system ruff format --check .
	$(RUN) system scripts/typecheck.sh
	$(RUN) system bandit --quiet --recursive __init__.py plugin.py pcenter_core ui

test-core: setup ## Test the library
	$(RUN) system $(PYTEST) tests/pcenter_core

test-plugin: setup ## Test the dock, the Processing algorithms and the packaging
	$(RUN) system $(PYTEST) --ignore=tests/pcenter_core

test-countries: setup ## Check the library's bracket for each of 240 countries
	$(RUN) system $(PYTEST) -m countries tests/pcenter_core

test-qgis340: setup ## Run all but the slow tests on QGIS 3.40, in a Debian 13 root
	$(RUN) qgis340 $(PYTEST) $(call quick,4)

test-qgis344: setup ## Run all but the slow tests on QGIS 3.44, in a root of Debian's testing distribution
	$(RUN) qgis344 $(PYTEST) $(call quick,2)

test-windows: setup ## Test the library on a Windows Python under Wine
	$(RUN) windows $(PYTEST) $(call quick,1) $(LIBRARY)

test-pypi: setup ## Test the library on the newest releases of its dependencies
	$(RUN) pypi $(PYTEST) $(call quick,3) $(LIBRARY)

test-qt6: setup ## Test the panels that need only Qt on PyQt6
	$(RUN) pypi $(PYTEST) tests/qt6

test-bench: setup ## Test the benchmark, and compare optima with spopt's
	$(RUN) bench $(PYTEST) tests/benchmarks

zip: ## Build dist/pcenter-<version>.zip
	python3 -m scripts.build_zip

bench: ## Run the benchmark and update docs/performance.md (options: ARGS=--help)
	$(RUN) bench python3 -m benchmarks $(ARGS)

screenshots: setup ## Retake the pictures in docs/images
	$(RUN) system python3 scripts/screenshots.py
