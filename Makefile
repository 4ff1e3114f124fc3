# Each target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest --numprocesses 2 --dist loadfile
# The instruction sets to compile. See PKAFAST_KERNELS in CMakeLists.txt.
KERNELS ?= runnable
SOURCES := pyproject.toml CMakeLists.txt $(shell find csrc src -type f -not -name '*.pyc')
CXX_FILES := $(shell find csrc examples -name '*.[ch]pp' -o -name '*.h')

.PHONY: demo test test-slow test-pages test-isas test-cpp sanitize portability lint format docs bench instructions record-instructions dashboard dashboard-smoke compare clean
.PRECIOUS: $(VENV)/extra-%

demo: $(VENV)/installed
	$(BIN)/pkafast demo $(if $(DATA),--data "$(DATA)")

test: $(VENV)/extra-test
	$(PYTEST) -m "not pages and not slow" $(ARGS)

test-slow: $(VENV)/extra-test
	$(PYTEST) -m "slow and not pages" $(ARGS)

# The report, the dashboard and the manual, in a browser. Chromium or Chrome must be on the path.
test-pages: $(VENV)/extra-test docs
	$(PYTEST) -m pages --refuse-skips $(ARGS)

# `make test` uses the best instruction set, but for the tests that try each. This runs others whose
# results depend on it, with each of the rest. ISA_TESTS=tests runs them all.
ISA_TESTS ?= @tests/on-each-isa.txt
test-isas: $(VENV)/extra-test
	@isas=$$($(BIN)/python -c 'import pkafast; print(*pkafast.info()["available_isas"][:-1])') || exit; \
	echo "Slower instruction sets: $${isas:-none}"; \
	for isa in $$isas; do \
		echo "== PKAFAST_ISA=$$isa"; \
		PKAFAST_ISA=$$isa $(PYTEST) -m "not every_isa and not pages" $(ISA_TESTS) $(ARGS) || exit; \
	done

# The C++ core alone, with no Python in the build. The example checks its own answer.
test-cpp: $(VENV)/tools
	$(BIN)/cmake -S examples/cpp -B build/cpp -DCMAKE_BUILD_TYPE=Release -DPKAFAST_WERROR=ON -DPKAFAST_BASELINE_ONLY=ON
	$(BIN)/cmake --build build/cpp --parallel 2
	build/cpp/running_variance

sanitize: $(VENV)/extra-test
	VENV=$(VENV) .ci/sanitize

# Other Pythons, compilers, CPUs and ways to install. ARGS may name some of its stages.
portability: $(VENV)/extra-test
	VENV=$(VENV) .ci/portability $(ARGS)

lint: $(VENV)/extra-lint $(VENV)/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)
	$(BIN)/ast-grep scan csrc examples

format: $(VENV)/extra-lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CXX_FILES)

docs: $(VENV)/extra-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs
	@echo "Open file://$(abspath build/docs/index.html)"

bench: $(VENV)/extra-bench
	$(BIN)/python -m benchmarks $(ARGS)

# Fails if a small call takes over 3% more instructions than dashboard/instructions.json says.
instructions: $(VENV)/installed
	$(BIN)/python -m dashboard.guard

record-instructions: $(VENV)/installed
	$(BIN)/python -m dashboard.guard --record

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

# Makes the target by a command, and shows the lines that start like a pattern, or all if it fails.
define with_progress
@rm -f $@
@{ $(1) 2>&1 && touch $@; } | tee $@.log | grep --line-buffered -E '^ *($(2))' || true
@test -f $@ || { cat $@.log; exit 1; }
endef
PIP_INSTALL = $(BIN)/python -u -m pip install
PIP_STEPS = (Downloading|Using cached) [^ ]*(whl|gz) .*MB|Installing collected

# Measured on Linux, each without the others.
SIZE_tools = about 160 MB
SIZE_test = about 1.6 GB
SIZE_lint = about 100 MB
SIZE_bench = about 1.1 GB
SIZE_docs = about 600 MB
SIZE_dashboard = about 120 MB

# The build tools live in the environment, so that a rebuild compiles only what changed.
$(VENV)/tools:
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the build tools into $(VENV): $(SIZE_tools) on disk."
	$(call with_progress,$(PIP_INSTALL) scikit-build-core pybind11 numpy cmake ninja packaging,$(PIP_STEPS))

$(VENV)/kernels-$(KERNELS): | $(VENV)/tools
	@rm -f $(VENV)/kernels-*
	@touch $@

$(VENV)/installed: $(VENV)/tools $(VENV)/kernels-$(KERNELS) $(SOURCES)
	@echo "Building pkafast. The first time, this takes two or three minutes on two cores."
	$(call with_progress,PATH="$(abspath $(BIN)):$$PATH" $(PIP_INSTALL) --verbose --no-build-isolation \
		--config-settings=build-dir=$(VENV)/build \
		--config-settings=cmake.define.PKAFAST_KERNELS=$(KERNELS) .,\[[0-9]+/[0-9]+\])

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
	@$(BIN)/python -I -c '$(LIST_EXTRA)' $* > $(VENV)/requirements-$*.txt
	@echo "Installing the $* extra into $(VENV), $(SIZE_$*) on disk:" $$(cat $(VENV)/requirements-$*.txt)
	$(call with_progress,$(PIP_INSTALL) --requirement $(VENV)/requirements-$*.txt,$(PIP_STEPS))
