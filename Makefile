BIN := .venv/bin
SOURCE := __init__.py core plugin

.PHONY: setup demo test lint zip bench screenshots clean

setup: .venv/ready

.venv/ready: scripts/setup.sh requirements-dev.txt pyproject.toml
	bash scripts/setup.sh
	touch $@

demo: setup
	$(BIN)/python scripts/run_demo.py build/demo

test: lint
	QT_QPA_PLATFORM=offscreen $(BIN)/pytest

# mypy reads the source through a link named shakewise, since the checkout's name is arbitrary.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd .venv/typed && ../bin/mypy --config-file ../../pyproject.toml \
		-m shakewise -p shakewise.core -p shakewise.plugin -p shakewise.scripts -p shakewise.benchmarks
	$(BIN)/bandit --quiet --recursive $(SOURCE)

zip: setup
	$(BIN)/python scripts/build_zip.py dist

bench: setup .peers/ready
	$(BIN)/python benchmarks/assess.py

.peers/ready: scripts/setup_peers.sh
	bash scripts/setup_peers.sh
	touch $@

clean:
	rm -rf build dist
