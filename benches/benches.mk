# make bench-peers    needs Eigen and Ceres (Debian's libeigen3-dev and libceres-dev)
# make bench-avx2     the same as on a CPU without AVX-512, which neither side then uses
# make bench-stages   criterion, stage by stage

.PHONY: bench bench-peers bench-avx2 bench-stages
EIGEN ?= /usr/include/eigen3
PEERS := $(patsubst benches/peers/%.cpp,%.o,$(wildcard benches/peers/*.cpp))

bench: bench-peers
	$(MAKE) bench-stages

bench-peers: build/bench/peers
	$<

bench-avx2: build/bench-avx2/peers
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
