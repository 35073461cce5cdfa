PYTHON ?= python3
CORES ?= all
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c envs/requirements.lock

.PHONY: all env test lint lint-scripts verify bench bench-lifetime bench-pipeline bench-against lock reference findings idea tutorial graph clean

all: env
	$(BIN)/snakemake --cores $(CORES)

env: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml envs/requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit("crossreg needs Python 3.11 or newer; try make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(PIP) -e .
	$(BIN)/python -m compileall -q workflow/crossreg
	touch $@

# One optional extra of pyproject.toml.
$(VENV)/.extra-%: $(VENV)/.installed
	$(PIP) -e '.[$*]'
	touch $@

test: $(VENV)/.extra-test
	$(BIN)/pytest -q -n 2

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# The explorer's scripts. Only this needs Node.js; FLAGS=--write also formats them.
lint-scripts:
	npx --yes @biomejs/biome@2.2.4 check --error-on-warnings $(FLAGS)

verify: env $(if $(BIOMODELS_DIR),$(VENV)/.extra-peers)
	@test -n "$$DSMTS_DIR$$BIOMODELS_DIR" || { echo "Set DSMTS_DIR, BIOMODELS_DIR or both; see docs/verification.md."; exit 1; }
	@test -z "$$DSMTS_DIR" || $(BIN)/python -m verification.dsmts "$$DSMTS_DIR"
	@test -z "$$BIOMODELS_DIR" || $(BIN)/python -m verification.biomodels "$$BIOMODELS_DIR"

bench: env
	-$(MAKE) $(VENV)/.extra-peers
	$(BIN)/python -m benchmarks

bench-lifetime: env
	$(BIN)/python -m benchmarks.lifetime

bench-pipeline: env
	$(BIN)/python -m benchmarks.pipeline

# Beside an earlier commit; COMMIT=... names another one.
bench-against: env
	$(BIN)/python -m benchmarks.against $(COMMIT)

# The pinned versions of these have no wheel for Intel Macs, or do not fit one that has.
NOT_ON_INTEL_MACS := llvmlite|numba|numpy

# Pin what is installed; run it in a new environment of the oldest supported Python.
lock:
	$(BIN)/python -m pip install --quiet --upgrade -e '.[browser,cluster,lint,notebook,peers,test]'
	$(BIN)/python -m pip list --format=freeze --exclude crossreg --exclude pip --exclude setuptools \
		| sed -E '/^($(NOT_ON_INTEL_MACS))==/s/$$/; sys_platform != "darwin" or platform_machine != "x86_64"/' > envs/requirements.lock

reference: env
	$(BIN)/crossreg config schema > config/config.schema.json
	$(BIN)/crossreg config keys > config/README.md

# Rewrite the README's findings from the default run; with FLAGS=--check, only compare them.
findings: all
	$(BIN)/python docs/findings.py $(FLAGS) results/tables/findings.parquet README.md

idea: env
	$(BIN)/python docs/idea.py

tutorial: $(VENV)/.extra-notebook
	PATH="$(abspath $(BIN)):$$PATH" jupyter nbconvert --to notebook --inplace --execute \
		--ExecutePreprocessor.record_timing=False docs/tutorial.ipynb

# Needs Graphviz.
graph: env
	$(BIN)/snakemake --rulegraph --forceall | $(BIN)/python docs/graph.py | dot -Tsvg > docs/graph.svg

clean:
	rm -rf .snakemake
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +
