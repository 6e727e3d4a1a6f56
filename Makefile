# A front for CMake. Each target first installs the Debian and Python packages that it needs.
#
#   make            build build/gramatrix
#   make demo       find the cloverleaf shapes in E. coli
#   make test       run the tests
#   make sanitize   run the C++ tests under the address and undefined-behaviour sanitizers
#   make fuzz       fuzz each reader briefly, or for FUZZ_SECONDS=60 each
#   make wheel      build the Python package into dist/
#   make deb        build the Debian packages into dist/
#   make lint       run the linters and the type checker; `make format` mends the layout
#   make bench      run the benchmarks, or only SUITES="motifs graphs"

GENOME := /usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz
PYTHON ?= python3
VENV := build/venv
PIP := $(VENV)/bin/pip --quiet --disable-pip-version-check
CXX_FILES = find include src tests fuzz bench examples python -name '*.[ch]pp' -o -name '*.cu' 2>/dev/null

.PHONY: all demo wheel deb python test sanitize fuzz lint format bench clean
.NOTPARALLEL:

all: build/build.ninja
	cmake --build build --target gramatrix_command

demo: all
	@scripts/install-packages demo
	build/gramatrix search cloverleaf $(GENOME)

# The wheel is linked from the objects in build/, so nothing is compiled twice.
wheel: build/build.ninja $(VENV)/installed
	rm -f dist/*.whl build/wheel/*.whl
	PATH="$(CURDIR)/$(VENV)/bin:$$PATH" $(PIP) wheel . --no-deps --no-build-isolation \
	  --config-settings=build-dir=build --wheel-dir build/wheel
	PATH="$(CURDIR)/$(VENV)/bin:$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

deb: all
	@scripts/install-packages deb
	cd build && cpack -B packages
	mkdir -p dist && mv build/packages/*.deb dist

# Tests and benchmarks import the package as a user would: from an installed wheel.
python: wheel
	$(PIP) install --no-deps --force-reinstall dist/*.whl

test: python
	@scripts/install-packages demo test deb
	cmake --build build
	ctest --preset release --parallel $$(nproc)
	$(VENV)/bin/python -m pytest -q

sanitize: build/sanitize/build.ninja
	@scripts/install-packages demo test
	cmake --build --preset sanitize
	ctest --preset sanitize --parallel $$(nproc)

fuzz:
	@scripts/install-packages build fuzz
	cmake --preset fuzz
	cmake --build build/fuzz --target gramatrix_fuzz
	fuzz/run

lint: build/sanitize/build.ninja $(VENV)/installed
	@scripts/install-packages lint
	$(CXX_FILES) | xargs clang-format --dry-run --Werror
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/ruff check .
	$(VENV)/bin/mypy
	scripts/clang-tidy-all build/sanitize

format:
	$(CXX_FILES) | xargs clang-format -i
	PATH="$(VENV)/bin:$$PATH" ruff format -q .

bench: python
	@scripts/install-packages demo bench
	cmake --preset release -DGRAMATRIX_BENCHMARKS=ON
	cmake --build build
	$(VENV)/bin/python -m bench $(SUITES)

clean:
	rm -rf build

build/build.ninja:
	@scripts/install-packages build
	cmake --preset release $(CMAKE_FLAGS)

# The extension is not built here. It is configured so that clang-tidy sees it.
build/sanitize/build.ninja: | $(VENV)/installed
	@scripts/install-packages build bench
	cmake --preset sanitize -DGRAMATRIX_PYTHON=ON -DPython_EXECUTABLE=$(CURDIR)/$(VENV)/bin/python \
	  $(CMAKE_FLAGS)

$(VENV)/installed: scripts/requirements.txt
	@scripts/install-packages test
	$(PYTHON) -m venv $(VENV)
	$(PIP) install -r $<
	touch $@
