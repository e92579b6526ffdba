# The C tests and the fuzz targets under AddressSanitizer, with the library instrumented too.
# Debian's Rust can instrument code but ships no runtime for it, so GCC's is linked.

.PHONY: test-sanitizer test-sanitizer-c test-sanitizer-fuzz
SANITIZED := $(CARGO_TARGET_DIR)/sanitized
SANITIZE := -Zsanitizer=address -Zexternal-clangrt -Cforce-frame-pointers=yes
HOST_TARGET := x86_64-unknown-linux-gnu
# What cargo-fuzz passes, so that libFuzzer sees which branches an input takes.
COVERAGE := --cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    $(addprefix -Cllvm-args=-sanitizer-coverage-,inline-8bit-counters pc-table trace-compares)
SANITIZER_SECONDS ?= 60

test-sanitizer: test-sanitizer-c test-sanitizer-fuzz

SANITIZED_ARCHIVE := $(SANITIZED)/library/$(HOST_TARGET)/dist/librxva_ffi.a
$(SANITIZED_ARCHIVE): FORCE
	RUSTFLAGS='$(SANITIZE)' $(CROSS_CARGO) $(BUILD_ARCHIVE) --profile dist --target $(HOST_TARGET) --target-dir $(SANITIZED)/library
build/sanitized/%: tests/c/%.c $(TEST_HEADERS) $(SANITIZED_ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_C) -g -fsanitize=address $< -lm $(SANITIZED_ARCHIVE) -pthread -o $@
build/sanitized/%: tests/c/%.cpp $(TEST_HEADERS) $(SANITIZED_ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_CXX) -g -fsanitize=address $< -lm $(SANITIZED_ARCHIVE) -o $@

SANITIZED_TESTS := $(patsubst build/tests/%,build/sanitized/%,$(C_TESTS))
test-sanitizer-c: $(SANITIZED_TESTS) build/sanitized/golden build/sanitized/overrun
	for program in $(SANITIZED_TESTS); do $$program || exit; done
	build/sanitized/golden | diff $(GOLDEN) -
	build/sanitized/overrun 2>&1 | grep -q 'AddressSanitizer: heap-buffer-overflow'

test-sanitizer-fuzz: $(patsubst tests/fuzz/fuzz_targets/%.rs,sanitized-fuzz-%,$(wildcard tests/fuzz/fuzz_targets/*.rs))

# GCC adds its runtime only along with its default libraries.
sanitized-fuzz-%: FORCE
	RUSTFLAGS='$(SANITIZE) -Clink-arg=-fsanitize=address $(COVERAGE) -Cdebug-assertions' $(CROSS_CARGO) rustc --release --bin $* \
	    --manifest-path tests/fuzz/Cargo.toml --target $(HOST_TARGET) --target-dir $(SANITIZED)/fuzz -- -Cdefault-linker-libraries
	mkdir -p build/sanitized/corpus/$*
	cp tests/data/*.bin docs/example/*.csv build/sanitized/corpus/$*
	$(SANITIZED)/fuzz/$(HOST_TARGET)/release/$* build/sanitized/corpus/$* -artifact_prefix=build/sanitized/$*- \
	    -max_len=1200 -len_control=0 -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1 -max_total_time=$(SANITIZER_SECONDS)
