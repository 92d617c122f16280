PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest -q

.DEFAULT_GOAL := help
.PHONY: help run flash bundle setup test test-single test-windows test-clients lint lint-pages \
	lint-python format docs bench machine-code heap heap-check soak boards model \
	power-cuts fuzz clean

help: ## List these targets
	@awk -F ':.*## ' '/^##@/ {print "\n" substr($$0, 5)} /^[a-z-]+:.*## / {printf "  %-13s %s\n", $$1, $$2}' Makefile

##@ Use
run: .venv/.base ## Watch a pump-down on the virtual board; ARGS go to "vacgauge sim"
	@rm -rf build/demo
	@$(BIN)/vacgauge sim --dir build/demo --watch \
		--set ch1.low=1 --set ch1.high=5 --set ch2.low=0.1 --set ch2.high=0.5 $(ARGS)

flash: .venv/.base ## Install on a board over USB; ARGS go to "vacgauge flash"
	$(BIN)/vacgauge flash $(ARGS)

bundle: .venv/.base ## Build build/vacgauge.tar, the file that /update takes
	@mkdir -p build
	$(BIN)/vacgauge build --out build/vacgauge.tar

##@ Develop
setup: .venv/.dev ## Install the development tools into .venv

test: .venv/.dev ## Run the tests
	$(PYTEST) -n 4 --dist loadfile $(patsubst %,--ignore host_tests/%,single windows clients) $(ARGS)

test-windows: .venv/.dev ## Run the commands on Windows's Python, under Wine
	$(PYTEST) host_tests/windows $(ARGS)

test-clients: .venv/.dev build/clients/.installed ## Run published TPG clients against the board
	$(PYTEST) host_tests/clients $(ARGS)

# What depends on word size or precision runs a second time.
SINGLE := single measure core/test_settings_file.py modbus/test_without_a_board.py \
	$(patsubst %,switching/test_%.py,relays enable any_history) \
	$(patsubst %,bus/test_%.py,framing situations model octets timing classic_map)
test-single: .venv/.dev ## Run tests on a 32-bit, single-precision MicroPython
	interpreter=$$($(BIN)/python -m bench.micropython32) && MICROPYTHON=$$interpreter \
		$(PYTEST) -n 4 --dist loadfile $(addprefix host_tests/,$(SINGLE)) $(ARGS)

lint: lint-python lint-pages ## Run every linter

lint-pages: node_modules/.installed ## Run ESLint and Prettier, which need Node.js
	npm run --silent lint

lint-python: .venv/.dev ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-device.ini
	MYPYPATH=tools/vacgauge/sim $(BIN)/mypy --config-file mypy-device.ini --cache-dir .mypy_cache/board -p board

format: .venv/.dev node_modules/.installed ## Format the code and sort its imports
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	npm run --silent format

docs: .venv/.base ## Write the generated pages of the manual again
	$(BIN)/vacgauge registers --markdown > docs/registers.md
	$(BIN)/vacgauge settings --markdown > docs/settings.md

clean: ## Remove the tools and everything built
	rm -rf .venv node_modules build dist .mypy_cache .ruff_cache .pytest_cache .hypothesis

##@ Measure and stress
bench: .venv/.dev ## Speed beside micropython-modbus; writes build/bench.json
	$(BIN)/python -m bench $(ARGS)

machine-code: .venv/.dev ## Run and count the CRC's Xtensa and RISC-V instructions
	$(BIN)/python -m bench.machine_code

heap-check: .venv/.dev ## Fail if the firmware does not fit the classic chip's heap
	$(BIN)/python -m bench.heap --check $(ARGS)

heap: .venv/.dev ## Heap and flash use, on the 32-bit build
	$(BIN)/python -m bench.heap $(ARGS)

soak: .venv/.dev ## A million polls among writes, page loads and faults
	$(BIN)/python -m bench.soak $(ARGS)

boards: .venv/.dev ## Run every board through updates, resets and power cuts
	ALL_BOARDS=1 $(PYTEST) host_tests/boards $(ARGS)

model: .venv/.dev ## A million frames of a noisy 32-slave bus
	BUS_MODEL_FRAMES=1000000 $(PYTEST) host_tests/bus -k model

power-cuts: .venv/.dev ## Cut the power at every flash operation of an update
	POWER_CUTS=all $(PYTEST) -s host_tests/update -k power_cut

FUZZ_SECONDS ?= 60
fuzz: .venv/.dev ## Fuzz the framer, table files and TPG lines for FUZZ_SECONDS each
	$(PIP) -e '.[fuzz]'
	@mkdir -p build/fuzz
	$(BIN)/python fuzz/framer.py -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/fuzz/
	$(BIN)/python fuzz/table_file.py -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/fuzz/
	$(BIN)/python fuzz/tpg26x_session.py -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/fuzz/

.venv/.base: pyproject.toml
	@echo "Installing into .venv ..."
	@$(PYTHON) -m venv .venv
	@$(PIP) -e .
	@touch $@

.venv/.dev: .venv/.base
	@$(PIP) -e '.[dev,plot]'
	@$(PIP) --upgrade --target .venv/typings micropython-esp32-stubs==1.29.0.post1 microdot==2.7.0
	@touch $@

node_modules/.installed: package-lock.json
	@npm ci --silent --no-audit --no-fund
	@touch $@

build/clients/.installed: host_tests/clients/requirements.txt
	@echo "Installing the TPG clients into $(@D) ..."
	@$(PYTHON) -m venv $(@D)
	@$(@D)/bin/pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@
