# `make run` and `make test` each do their own set-up, in .venv. `make PYTHON=/path/to/python` picks the interpreter.

VENV := .venv
PY := $(VENV)/bin/python
INSTALL := $(PY) -m pip install --quiet --disable-pip-version-check --editable
CANDIDATES := $(or $(PYTHON),python3 python3.13 python3.12 python3.11 python3.14 python)

# The tests start hundreds of processes, and each would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint clean

run: $(VENV)/.ready
	$(PY) -m hovercell compare rotorua
	$(PY) -m hovercell report results/rotorua

# The slow tests lie together, so a worker that runs out takes some from the other.
test: $(VENV)/.ready-dev
	$(PY) -m pytest -n 2 --dist worksteal

lint: $(VENV)/.installed-dev
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(VENV)/bin/lint-imports

clean:
	rm -rf $(VENV)

$(VENV)/.created:
	@for python in $(CANDIDATES); do \
	  "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || continue; \
	  echo "Creating $(VENV) with $$("$$python" --version)"; \
	  "$$python" -m venv --clear $(VENV) && exit 0; \
	done; \
	echo "hovercell needs Python 3.11 or later, with its venv module (python3-venv on Debian and Ubuntu)." >&2; \
	echo "Tried: $(CANDIDATES). Install one, or name yours: make PYTHON=/path/to/python" >&2; \
	exit 1
	@touch $@

$(VENV)/.ready: pyproject.toml $(VENV)/.created
	@echo "Installing hovercell and its libraries"
	$(INSTALL) .
	$(PY) -m planners.jmate.warm
	@touch $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/.created
	@echo "Installing hovercell, its libraries and the development tools"
	$(INSTALL) '.[dev]'
	@touch $@

$(VENV)/.ready-dev: $(VENV)/.installed-dev
	$(PY) -m planners.jmate.warm
	@touch $(VENV)/.ready $@
