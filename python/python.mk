# make test-python   builds the wheel, installs it in a new environment outside the checkout, and tests and lints it

.PHONY: test-python
PYTHON ?= python3

test-python: build/bin/rxva
	MAKEFLAGS= PYTHON=$(PYTHON) python/test.sh
