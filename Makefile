# A front for CMake. Each target first installs the Debian and Python packages that it needs.
#
#   make            build build/gramatrix
#   make demo       find the tRNA cloverleaves in E. coli
#   make test       run the tests
#   make sanitize   run the C++ tests under the address and undefined-behaviour sanitizers
#   make lint       run the linters and the type checker; `make format` mends the layout
#   make bench      run the benchmarks, or only SUITES="motifs graphs"

GENOME := /usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz
VENV := build/venv
CXX_FILES = find include src tests bench examples python -name '*.[ch]pp' -o -name '*.cu' 2>/dev/null

.PHONY: all demo test sanitize lint format bench clean
.NOTPARALLEL:

all: build/build.ninja
	cmake --build build --target gramatrix_command

demo: all
	@scripts/install-packages demo
	build/gramatrix search cloverleaf $(GENOME)

test: build/build.ninja $(VENV)/installed
	@scripts/install-packages demo test
	cmake --build build
	ctest --preset release --parallel $$(nproc)
	$(VENV)/bin/python -m pytest -q

sanitize: build/sanitize/build.ninja
	@scripts/install-packages demo test
	cmake --build --preset sanitize
	ctest --preset sanitize --parallel $$(nproc)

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

bench: build/build.ninja $(VENV)/installed
	@scripts/install-packages demo bench
	cmake --preset release -DGRAMATRIX_BENCHMARKS=ON
	cmake --build build
	$(VENV)/bin/python -m bench $(SUITES)

clean:
	rm -rf build

build/build.ninja:
	@scripts/install-packages build
	cmake --preset release $(CMAKE_FLAGS)

build/sanitize/build.ninja:
	@scripts/install-packages build bench
	cmake --preset sanitize $(CMAKE_FLAGS)

$(VENV)/installed: scripts/requirements.txt
	@scripts/install-packages test
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@
