# make test            needs only Rust and a C and C++ compiler
# make lint            rustfmt, clippy and shellcheck
# make test-memory     valgrind
# make test-targets    older x86-64, aarch64 and a Cortex-M4, under emulation; docs/platforms.md lists the packages
# make test-windows    the Windows package, under Wine; likewise
# make test-sanitizer  AddressSanitizer, with Debian's Rust; SANITIZER_SECONDS go to each fuzz target
# make test-adoption   CMake, pkg-config, QuantLib and Open MPI
# make test-expected   Python 3: remakes the expected values without rxva, and lints the scripts that do it
# make test-public     the agency data in the folder that RXVA_PUBLIC_DATA names
# make fuzz            cargo-fuzz; FUZZ_FLAGS go to each target
# make footprint       prints sizes, stack and memory

.PHONY: test test-rust test-compact test-c lint test-memory test-targets test-x86 test-aarch64 test-windows test-adoption
.PHONY: test-expected test-public fuzz footprint
TEST_HEADERS := $(HEADERS) $(wildcard tests/c/*.h)
C_TESTS := $(addprefix build/tests/,errors bad_terms sizes float_mode threads wrapper on_paper fit_error)
C_EXAMPLES := $(addprefix build/examples/,demo own_exposure quickstart wrong_way)
GOLDEN := tests/data/golden.txt
SMALL_GOLDEN := build/small/golden.txt

$(SMALL_GOLDEN): $(GOLDEN)
	@mkdir -p $(@D)
	grep -v 'large scale' $< > $@

build/tests/%: tests/c/%.c $(TEST_HEADERS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_C) $< $(ARCHIVE) -pthread -lm -o $@
build/tests/%: tests/c/%.cpp $(TEST_HEADERS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_CXX) -Wshadow $< $(ARCHIVE) -o $@
LINK_SMALL := build/small/librxva.a -pthread -Os -s -Wl,--gc-sections,-z,noseparate-code
build/small/%: tests/c/%.c $(TEST_HEADERS) build/small/librxva.a
	$(COMPILE_C) $< $(LINK_SMALL) -o $@
build/small/footprint-wrong-way: tests/c/footprint.c $(TEST_HEADERS) build/small/librxva.a
	$(COMPILE_C) -DWRONG_WAY $< $(LINK_SMALL) -o $@
build/debug/golden: tests/c/golden.c $(TEST_HEADERS) build/debug/librxva.a
	$(COMPILE_C) $< build/debug/librxva.a -o $@

$(CARGO_TARGET_DIR)/dist-debug/librxva_ffi.a: FORCE
	$(CARGO) $(BUILD_ARCHIVE) --profile dist-debug
build/debug/librxva.a: $(CARGO_TARGET_DIR)/dist-debug/librxva_ffi.a include/rxva.h ffi/seal.sh
	ffi/seal.sh $< $(@D)

test: test-rust test-compact test-c
	@echo "All tests pass."

test-rust:
	$(CARGO) test --locked --workspace

# The small build's kernels, at every size of scale.
test-compact:
	$(CARGO) test --locked -p rxva-core --features compact

test-c: lib $(C_TESTS) $(C_EXAMPLES) build/tests/golden build/debug/golden build/small/golden \
    build/small/footprint-wrong-way build/tests/footprint $(SMALL_GOLDEN)
	$(CC) -std=c99 $(WARNINGS) -fsyntax-only -x c include/rxva.h
	$(CXX) -std=c++98 $(WARNINGS) -fsyntax-only -x c++ include/rxva.h
	for program in $(C_TESTS) $(C_EXAMPLES); do $$program > /dev/null || exit; done
	build/tests/golden | diff $(GOLDEN) -
	build/debug/golden | diff $(GOLDEN) -
	build/small/golden | diff $(SMALL_GOLDEN) -
	tests/host/check.sh
	tests/abi/check.sh
	build/small/footprint-wrong-way 7 64
	build/tests/footprint 7 64
	test $$(wc -c < build/small/footprint-wrong-way) -le 400000

build/tests/footprint: private CFLAGS += -DWRONG_WAY
footprint: build/small/footprint build/small/footprint-wrong-way build/tests/footprint
	strip -o build/tests/footprint-stripped build/tests/footprint
	@wc -c build/small/footprint build/small/footprint-wrong-way build/tests/footprint-stripped | sed '$$d'
	@echo "small build:"; for states in 7 8; do build/small/footprint-wrong-way $$states 1024 || exit; done
	@echo "full build:"; for states in 7 8 16 24; do build/tests/footprint $$states 1024 || exit; done

lint:
	$(CARGO) fmt --all --check
	$(CARGO) fmt --manifest-path tests/fuzz/Cargo.toml --check
	rustfmt --edition 2024 --check tests/host/neighbour.rs tests/adoption/firmware.rs
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked -p rxva-ffi $(SMALL) -- -D warnings
	$(CARGO) clippy --locked --manifest-path tests/fuzz/Cargo.toml -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps -p rxva-core -p rxva-ffi
	shellcheck .ci/run ffi/*.sh python/*.sh tests/*/*.sh

VALGRIND := valgrind --quiet --error-exitcode=1
test-memory: $(C_EXAMPLES) $(C_TESTS)
	for program in $(C_EXAMPLES) $(addprefix build/tests/,errors bad_terms threads wrapper on_paper); do \
	    $(VALGRIND) --leak-check=full --errors-for-leak-kinds=all $$program > /dev/null || exit; done
	$(VALGRIND) --tool=helgrind build/tests/threads

test-targets: test-x86 test-aarch64 test-firmware

test-x86: build/tests/golden
	qemu-x86_64 -cpu Nehalem $< | diff $(GOLDEN) -
	qemu-x86_64 -cpu max $< | diff $(GOLDEN) -

test-aarch64:
	$(CROSS_BUILD) --profile dist --target aarch64-unknown-linux-gnu
	CROSS=aarch64-linux-gnu- ffi/seal.sh $(CROSS_DIR)/aarch64-unknown-linux-gnu/dist/librxva_ffi.a build/aarch64
	for test in golden errors float_mode; do aarch64-linux-gnu-gcc -std=c99 $(WARNINGS) -O2 -ffp-contract=off -static \
	    -Iinclude tests/c/$$test.c build/aarch64/librxva.a -lm -o build/aarch64/$$test || exit; done
	qemu-aarch64 build/aarch64/golden | diff $(GOLDEN) -
	qemu-aarch64 build/aarch64/errors
	qemu-aarch64 build/aarch64/float_mode

include tests/firmware/firmware.mk tests/sanitizer/sanitizer.mk

test-windows: package-windows build/bin/rxva build/examples/quickstart
	TESTS='$(addprefix tests/c/,errors.c bad_terms.c float_mode.c wrapper.cpp on_paper.cpp)' tests/windows/check.sh build/$(WINDOWS_PACKAGE).zip

MPIRUN = mpirun --oversubscribe --mca pml ob1 --mca btl self,vader $(if $(filter 0,$(shell id -u)),--allow-run-as-root)
test-adoption: all $(addprefix build/examples/,quickstart quantlib_swap mpi_grid)
	build/examples/quantlib_swap
	$(MPIRUN) -n 1 build/examples/mpi_grid > build/examples/grid.txt
	grep CVA build/examples/grid.txt
	$(MPIRUN) -n 2 build/examples/mpi_grid | diff build/examples/grid.txt -
	$(MPIRUN) -n 5 build/examples/mpi_grid | diff build/examples/grid.txt -
	$(MPIRUN) -n 5 build/examples/mpi_grid 3 2> build/examples/grid.log | diff build/examples/grid.txt -
	grep 'rank 3 again' build/examples/grid.log
	tests/adoption/check.sh

EXPECTED_TOOLS := build/expected/env/bin
$(EXPECTED_TOOLS)/mypy: tests/expected/requirements.txt
	$(PYTHON) -m venv build/expected/env
	$(EXPECTED_TOOLS)/pip install --quiet --no-compile --disable-pip-version-check --requirement $< ruff mypy
	touch $@
test-expected: $(EXPECTED_TOOLS)/mypy
	PYTHONPYCACHEPREFIX=build/expected/bytecode $(EXPECTED_TOOLS)/python tests/expected/remake.py
	$(EXPECTED_TOOLS)/ruff check --no-cache tests/expected
	$(EXPECTED_TOOLS)/ruff format --no-cache --check tests/expected
	$(EXPECTED_TOOLS)/mypy --strict --cache-dir build/expected/mypy tests/expected

test-public:
	$(CARGO) test --locked --workspace -- --ignored

FUZZ_FLAGS ?= -max_total_time=600
fuzz:
	tests/fuzz/run.sh $(FUZZ_FLAGS)
