PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

# make reference LIMITS=paper runs at the papers' own limits. ARGS goes to Snakemake, or to a benchmark.
EXPERIMENTS ?= rounding wilson yildirim t-perfect gaar bounds
LIMITS ?= reference
BENCHMARKS := bench-theta bench-exact bench-cliques bench-searches bench-proofs bench-covers bench-pipeline \
  bench-local-search bench-reading bench-daily bench-limits bench-bounds

.PHONY: run test lint test-slow test-lowest test-slurm reference $(BENCHMARKS) pins
.NOTPARALLEL:
.SECONDARY:

run: .venv/installed
	$(BIN)/snakemake --cores all $(ARGS)

test: lint
	$(BIN)/thetaset compile
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-slow: .venv/installed-test
	$(BIN)/thetaset compile
	$(BIN)/pytest -q -n auto -m slow

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/thetaset compile
	PATH="$(CURDIR)/.venv-lowest/bin:$$PATH" .venv-lowest/bin/pytest -q -n auto --dist worksteal $(ARGS)

test-slurm: .venv/installed-test
	tests/pipeline/with-slurm $(BIN)/pytest -q -n 4 -m slurm tests/pipeline/test_slurm.py $(ARGS)

reference: $(EXPERIMENTS:%=reference-%)

reference-%: .venv/installed-sage
	$(if $(filter reference paper,$(LIMITS)),,$(error LIMITS is reference or paper, not $(LIMITS)))
	$(BIN)/snakemake reference --cores all --configfile workflow/experiments/$*.yaml \
	  $(if $(filter reference,$(LIMITS)),workflow/reference/$*.yaml) $(ARGS)

$(BENCHMARKS): bench-%: .venv/installed-benchmark
	$(BIN)/python benchmarks/$(subst -,_,$*).py $(ARGS)

# After a change to the dependencies in pyproject.toml. It needs uv.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate --no-header \
	  pyproject.toml -o envs/requirements.txt

.venv/installed: envs/requirements.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c envs/requirements.txt -e .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -c envs/requirements.txt -e '.[$*]'
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies = /,/^]/s/^ *"\(.*\)>=\([^",]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --disable-pip-version-check -c .venv-lowest/lowest.txt -e '.[test]'
	touch $@
