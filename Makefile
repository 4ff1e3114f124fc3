# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc src -type f -not -name '*.pyc')
CXX_FILES := $(shell find csrc examples -name '*.[ch]pp')

.PHONY: demo test test-cpp sanitize portability lint format bench dashboard dashboard-smoke compare clean
.PRECIOUS: $(VENV)/extra-%

demo: $(VENV)/installed
	$(BIN)/pkafast demo $(if $(DATA),--data "$(DATA)")

test: $(VENV)/extra-test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

# The C++ core alone, with no Python in the build. The example checks its own answer.
test-cpp: $(VENV)/tools
	$(BIN)/cmake -S examples/cpp -B build/cpp -DCMAKE_BUILD_TYPE=Release -DPKAFAST_WERROR=ON -DPKAFAST_BASELINE_ONLY=ON
	$(BIN)/cmake --build build/cpp --parallel 2
	build/cpp/running_variance

sanitize: $(VENV)/extra-test
	VENV=$(VENV) .ci/sanitize

# Other Pythons, compilers, CPUs and ways to install. It takes about a quarter of an hour.
portability: $(VENV)/extra-test
	VENV=$(VENV) .ci/portability

lint: $(VENV)/extra-lint $(VENV)/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)

format: $(VENV)/extra-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CXX_FILES)

bench: $(VENV)/extra-bench
	$(BIN)/python -m benchmarks $(ARGS)

# Results are filed under this name, which must stay the same from run to run.
MACHINE ?= $(shell uname -n)
DASHBOARD = $(BIN)/python -m dashboard --machine $(MACHINE)

# Benchmarks each release that has no results yet, or else the commits in REVISIONS.
dashboard: $(VENV)/extra-dashboard
	$(DASHBOARD) run $(REVISIONS) $(ARGS)

dashboard-smoke: $(VENV)/extra-dashboard $(VENV)/extra-test
	$(DASHBOARD) smoke

# Fails if the commit HEAD is slower, larger or less accurate than the commit BASE.
BASE ?= HEAD^
HEAD ?= HEAD
compare: $(VENV)/extra-dashboard
	$(DASHBOARD) compare $(BASE) $(HEAD)

clean:
	rm -rf $(VENV) build

# The build tools live in the environment, so that a rebuild compiles only what changed. Of a
# build that works, only the progress is shown.
$(VENV)/tools:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet scikit-build-core pybind11 numpy cmake ninja packaging
	@touch $@

$(VENV)/installed: $(VENV)/tools $(SOURCES)
	@echo "Building pkafast. The first time, this takes two or three minutes on two cores."
	@rm -f $@
	@{ PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m pip install --verbose --no-build-isolation \
		--config-settings=build-dir=$(VENV)/build . 2>&1 && touch $@; } \
		| tee $(VENV)/build.log | grep --line-buffered -E '^ *\[[0-9]+/[0-9]+\]' || true
	@test -f $@ || { cat $(VENV)/build.log; exit 1; }

# Asking pip for "pkafast[extra]" could replace this build with a namesake from an index, so the
# requirements come from the installed metadata. That is current: `installed` depends on
# pyproject.toml too, and an order-only prerequisite is still brought up to date first.
LIST_EXTRA = import sys; from importlib.metadata import requires; \
	from packaging.requirements import Requirement; \
	wanted = [it for it in map(Requirement, requires("pkafast")) \
		if it.marker and it.marker.evaluate({"extra": sys.argv[1]})]; \
	print(*(str(it).partition(";")[0] for it in wanted), sep="\n"); \
	sys.exit(0 if wanted else f"pkafast has no extra named {sys.argv[1]}")

$(VENV)/extra-%: pyproject.toml | $(VENV)/installed
	@echo "Installing the $* extra."
	@$(BIN)/python -I -c '$(LIST_EXTRA)' $* > $(VENV)/requirements-$*.txt
	@$(BIN)/python -m pip install --quiet --requirement $(VENV)/requirements-$*.txt
	@touch $@
