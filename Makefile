PYTHON ?= python3
VENV ?= .venv
TIMETABLES ?= ../shared/timetables
PLANS ?= ../shared/plans
BDSP ?= ../shared/bdsp
RAIL ?= ../shared/rail
UNSOLVED ?= ../shared/slow-start
BIN := $(VENV)/bin
ALL_TIMETABLES := $(or $(dir $(wildcard $(TIMETABLES)/*/rules.toml)),instances/demo)
SMALL_TIMETABLES := $(or $(wildcard $(addprefix $(TIMETABLES)/,mvgo kart)),instances/demo)
ABLATED := $(or $(wildcard $(TIMETABLES)/gltc),instances/demo)
BDSP_FROM_NOTHING := $(addprefix realistic_,50_21 70_31 90_41 100_46 150_51 200_56 250_61)

.PHONY: demo test test-slow lint bench

demo: $(VENV)/has-dscert
	$(BIN)/dscert certify instances/demo

test: $(VENV)/has-dev
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m "not slow"

test-slow: $(VENV)/has-dev
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal -m slow

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-bench
	$(BIN)/python benchmarks/commands.py $(TIMETABLES) --plans $(PLANS) --unsolved $(wildcard $(UNSOLVED))
	$(if $(wildcard $(BDSP)),$(BIN)/python benchmarks/bdsp.py $(BDSP))
	$(if $(wildcard $(BDSP)),$(BIN)/python benchmarks/bdsp.py $(BDSP) --solve --seconds-per-leg 0.2 --names $(BDSP_FROM_NOTHING))
	$(if $(wildcard $(RAIL)),$(BIN)/python benchmarks/rail.py $(RAIL))
	for stage in pricing generation planning; do $(BIN)/python benchmarks/ablation.py $$stage $(ABLATED) || exit; done
	$(BIN)/python benchmarks/against_routepricer.py $(ALL_TIMETABLES)
	$(BIN)/python benchmarks/ladder.py $(SMALL_TIMETABLES)
	$(BIN)/python benchmarks/reading.py
	$(BIN)/python benchmarks/depots.py $(wildcard $(PLANS)/mother-hale/runs.csv)
	$(BIN)/python benchmarks/what_if.py --plans $(PLANS)
	$(BIN)/python benchmarks/audit.py $(wildcard $(addprefix $(PLANS)/,dublin/duty-bill.csv mother-hale/runs.csv pomona/tods.zip quill/tods.zip))

$(VENV)/has-dscert: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/has-%: $(VENV)/has-dscert
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
