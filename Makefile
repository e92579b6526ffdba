# make           build/lib/librxva.a, build/lib/librxva.so and build/bin/rxva
# make lib       the two libraries alone
# make small     build/small/librxva.a, for scales of up to 8 states
# make demo      the paper's pipeline from C, and its report
# make test      the tests that need only Rust and a C and C++ compiler; see tests/tests.mk for the rest
# make bench     beside the peers, and stage by stage; see benches/benches.mk
# make install   into PREFIX, under DESTDIR
# make package   a relocatable tarball in build/
# make package-windows   a zip for 64-bit Windows in build/; see ffi/windows.mk
# make header    renews include/rxva.h

PREFIX ?= /usr/local
# Cargo would warn that it cannot reach make's job server.
CARGO ?= MAKEFLAGS= cargo
# `dev` builds the command far sooner.
COMMAND_PROFILE ?= release
export COMMAND_PROFILE
# The kernels take a minute to optimise, which a `dev` command that prices only a few paths can do without.
export UNOPTIMISED_CORE := --config=profile.dev.package.rxva-core.opt-level=0
# `--workspace --tests` reuses what `make test` has built.
COMMAND_TARGETS ?= -p rxva-cli
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR
CFLAGS ?= -O2
CXXFLAGS ?= -O2

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := librxva.so.0
WARNINGS := -Wall -Wextra -pedantic -Werror
# Contraction would let the examples' own inputs differ between CPUs.
COMPILE_C = $(CC) -std=c99 $(WARNINGS) -ffp-contract=off $(CFLAGS) -Iinclude
COMPILE_CXX = $(CXX) -std=c++11 $(WARNINGS) -ffp-contract=off $(CXXFLAGS) -Iinclude
ARCHIVE := build/lib/librxva.a
HEADERS := include/rxva.h include/rxva.hpp $(wildcard examples-c/*.h)
BUILD_ARCHIVE := rustc --locked -p rxva-ffi --crate-type staticlib
SMALL := --profile dist-small --no-default-features --features compact

# Debian's Rust comes with the source of `core` and `std`, which it can build for any target.
CROSS_ENV ?= MAKEFLAGS= RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc
CROSS_CARGO ?= $(CROSS_ENV) /usr/bin/cargo
CROSS_DIR := $(CARGO_TARGET_DIR)/cross
CROSS_BUILD = $(CROSS_CARGO) $(BUILD_ARCHIVE) -Zbuild-std=core --target-dir $(CROSS_DIR)

.PHONY: all lib small demo install package header clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:
all: lib build/bin/rxva
lib: $(ARCHIVE) build/lib/librxva.so
small: build/small/librxva.a

# Cargo decides whether its own outputs are out of date.
$(CARGO_TARGET_DIR)/dist/librxva_ffi.a: FORCE
	$(CARGO) $(BUILD_ARCHIVE) --profile dist
$(CARGO_TARGET_DIR)/dist-small/librxva_ffi.a: FORCE
	$(CARGO) $(BUILD_ARCHIVE) $(SMALL)
COMMAND_FOLDER := $(patsubst dev,debug,$(COMMAND_PROFILE))
COMMAND := $(CARGO_TARGET_DIR)/$(COMMAND_FOLDER)/rxva
$(COMMAND): FORCE
	$(CARGO) build --locked --profile $(COMMAND_PROFILE) $(COMMAND_TARGETS)

$(ARCHIVE): $(CARGO_TARGET_DIR)/dist/librxva_ffi.a include/rxva.h ffi/seal.sh
	ffi/seal.sh $< $(@D)
build/small/librxva.a: $(CARGO_TARGET_DIR)/dist-small/librxva_ffi.a include/rxva.h ffi/seal.sh
	ffi/seal.sh $< $(@D) -R .eh_frame

build/lib/librxva.so: $(ARCHIVE)
	$(CC) -shared -Wl,-soname,$(SONAME),--no-undefined,--gc-sections $(LDFLAGS) -o $@.$(VERSION) \
	    -Wl,--whole-archive $< -Wl,--no-whole-archive
	ln -sf librxva.so.$(VERSION) $(@D)/$(SONAME)
	ln -sf $(SONAME) $@

build/bin/rxva: $(COMMAND) FORCE
	@cmp -s $< $@ || install -D $< $@

build/examples/%: examples-c/%.c $(HEADERS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_C) $< $(ARCHIVE) -lm -o $@
build/examples/%: examples-c/%.cpp $(HEADERS) $(ARCHIVE)
	@mkdir -p $(@D)
	$(COMPILE_CXX) $< $(ARCHIVE) $(EXAMPLE_FLAGS) -o $@
build/examples/quantlib_swap: private EXAMPLE_FLAGS = -std=c++17 -lQuantLib
build/examples/mpi_grid: private CC = mpicc

EXAMPLE := docs/example
demo: all build/examples/demo
	@build/examples/demo
	@build/bin/rxva calibrate $(foreach tenor,1m 3m 6m 12m,--matrix $(tenor)=$(EXAMPLE)/matrix-$(tenor).csv) \
	    --pd $(EXAMPLE)/pd.csv --preset paper --out build/fitch.json > /dev/null
	@build/bin/rxva report build/fitch.json --bank F1+ --counterparty F2 --lgd 0.6 \
	    --thresholds $(EXAMPLE)/thresholds.csv --portfolio $(EXAMPLE)/portfolio.csv --out build/report.html
	@printf '\nThe report is in build/report.html.\n'

build/package/%: ffi/package/%.in Cargo.toml
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/g; s/@SONAME@/$(SONAME)/g' $< > $@
CMAKE_FILES := build/package/rxvaConfig.cmake build/package/rxvaConfigVersion.cmake

# What is the same on every system, under the folder $(1).
define install_portable_files
install -d "$(1)/include" "$(1)/lib/cmake/rxva" "$(1)/share/doc/rxva/example"
install -m 644 include/rxva.h include/rxva.hpp "$(1)/include"
install -m 644 $(CMAKE_FILES) "$(1)/lib/cmake/rxva"
install -m 644 docs/*.md docs/*.png "$(1)/share/doc/rxva"
cp -R $(EXAMPLE)/. "$(1)/share/doc/rxva/example"
endef

ROOT = $(DESTDIR)$(PREFIX)
install: all $(CMAKE_FILES) build/package/rxva.pc
	install -d "$(ROOT)/bin" "$(ROOT)/lib/pkgconfig"
	install -m 755 build/bin/rxva "$(ROOT)/bin"
	install -m 644 $(ARCHIVE) "$(ROOT)/lib"
	install -m 755 build/lib/librxva.so.$(VERSION) "$(ROOT)/lib"
	ln -sf librxva.so.$(VERSION) "$(ROOT)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(ROOT)/lib/librxva.so"
	install -m 644 build/package/rxva.pc "$(ROOT)/lib/pkgconfig"
	$(call install_portable_files,$(ROOT))

PACKAGE = rxva-$(VERSION)-$(shell uname -m)-linux
package:
	rm -rf build/stage
	$(MAKE) install DESTDIR=build/stage/ PREFIX=$(PACKAGE)
	tar -C build/stage --owner=0 --group=0 --sort=name -czf build/$(PACKAGE).tar.gz $(PACKAGE)
	@echo build/$(PACKAGE).tar.gz

header:
	RXVA_WRITE_HEADER=1 $(CARGO) test --locked -p rxva-ffi --test header

clean:
	rm -rf build
	$(CARGO) clean

include ffi/windows.mk tests/tests.mk benches/benches.mk python/python.mk
