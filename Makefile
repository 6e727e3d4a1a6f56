# A front for CMake. `make` builds build/gramatrix.

.PHONY: all setup format clean

all: build/build.ninja
	cmake --build build --target gramatrix_command

build/build.ninja:
	cmake --preset release

format:
	git ls-files -co --exclude-standard '*.cpp' '*.hpp' '*.cu' | xargs clang-format -i

clean:
	rm -rf build
