# make bench-sets     whole netting sets, beside the library of the commit BASELINE; needs the git history
# make bench-peers    needs Eigen and Ceres (Debian's libeigen3-dev and libceres-dev)
# make bench-avx2     both, as on a CPU without AVX-512, which neither side then uses
# make bench-stages   criterion, stage by stage

.PHONY: bench bench-sets bench-peers bench-avx2 bench-stages
EIGEN ?= /usr/include/eigen3
PEERS := $(patsubst benches/peers/%.cpp,%.o,$(wildcard benches/peers/*.cpp))

BASELINE ?= 236beb0

bench: bench-sets
	$(MAKE) bench-peers
	$(MAKE) bench-stages

bench-peers: build/bench/peers
	$<

bench-sets: build/bench/sets build/bench/today.so build/bench/$(BASELINE)/baseline.so
	$^

bench-avx2: build/bench-avx2/peers build/bench/sets build/bench-avx2/today.so build/bench-avx2/$(BASELINE)/baseline.so
	$(filter-out $<,$^)
	$<

# Criterion would read a relative folder from its own package.
bench-stages:
	CRITERION_HOME=$(abspath $(CARGO_TARGET_DIR))/criterion $(CARGO) bench --locked -p rxva-benches

# Hidden symbols keep this build's Eigen, with its wider alignment, apart from the one inside Ceres.
COMPILE_PEER = $(CXX) -std=c++17 -Wall -Wextra -Werror -O3 -march=native -DNDEBUG -fvisibility=hidden -Iinclude -isystem $(EIGEN)
PEER_HEADERS := $(wildcard benches/peers/*.hpp) $(TEST_HEADERS)
build/bench/%.o: benches/peers/%.cpp $(PEER_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_PEER) -c $< -o $@
build/bench-avx2/%.o: benches/peers/%.cpp $(PEER_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_PEER) -mno-avx512f -c $< -o $@

$(CARGO_TARGET_DIR)/avx2/dist/librxva_ffi.a: FORCE
	RUSTFLAGS="--cfg rxva_without_avx512" $(CARGO) $(BUILD_ARCHIVE) --profile dist --target-dir $(CARGO_TARGET_DIR)/avx2
build/bench-avx2/librxva.a: $(CARGO_TARGET_DIR)/avx2/dist/librxva_ffi.a include/rxva.h ffi/seal.sh
	ffi/seal.sh $< $(@D)

build/bench/peers: $(addprefix build/bench/,$(PEERS)) $(ARCHIVE)
build/bench-avx2/peers: $(addprefix build/bench-avx2/,$(PEERS) librxva.a)
build/bench/peers build/bench-avx2/peers:
	$(CXX) $^ -lceres -lglog -pthread -o $@

build/bench/sets: benches/sets/main.cpp benches/sets/jobs.hpp $(PEER_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_PEER) $< -ldl -o $@
build/bench/sets.o: benches/sets/jobs.cpp $(wildcard benches/sets/*.hpp) $(PEER_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_PEER) -fPIC -c $< -o $@

# Each shared object keeps its own library's symbols to itself.
LINK_JOBS = $(CXX) -shared -Wl,--exclude-libs,ALL $^ -o $@
build/bench/today.so: build/bench/sets.o $(ARCHIVE)
	$(LINK_JOBS)
build/bench-avx2/today.so: build/bench/sets.o build/bench-avx2/librxva.a
	$(LINK_JOBS)
build/bench/%/baseline.so: build/bench/sets.o build/baseline/%/build/lib/librxva.a
	@mkdir -p $(@D)
	$(LINK_JOBS)
build/bench-avx2/%/baseline.so: build/bench/sets.o build/baseline/%/build/bench-avx2/librxva.a
	@mkdir -p $(@D)
	$(LINK_JOBS)

build/baseline/%/Makefile:
	mkdir -p $(@D)
	git archive $* | tar -xC $(@D)
BUILD_BASELINE = $(MAKE) -C build/baseline/$* CARGO_TARGET_DIR=target $(@:build/baseline/$*/%=%)
build/baseline/%/build/lib/librxva.a: build/baseline/%/Makefile
	$(BUILD_BASELINE)
build/baseline/%/build/bench-avx2/librxva.a: build/baseline/%/Makefile
	$(BUILD_BASELINE)
