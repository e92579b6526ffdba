# make bench-peers    needs Eigen and Ceres (Debian's libeigen3-dev and libceres-dev)
# make bench-stages   criterion, stage by stage

.PHONY: bench bench-peers bench-stages
EIGEN ?= /usr/include/eigen3
PEERS := $(patsubst benches/peers/%.cpp,build/bench/%.o,$(wildcard benches/peers/*.cpp))

bench: bench-peers
	$(MAKE) bench-stages

bench-peers: build/bench/peers
	$<

# Criterion would read a relative folder from its own package.
bench-stages:
	CRITERION_HOME=$(abspath $(CARGO_TARGET_DIR))/criterion $(CARGO) bench --locked -p rxva-benches

# Hidden symbols keep this build's Eigen, with its wider alignment, apart from the one inside Ceres.
build/bench/%.o: benches/peers/%.cpp $(wildcard benches/peers/*.hpp) $(TEST_HEADERS)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -Wall -Wextra -Werror -O3 -march=native -DNDEBUG -fvisibility=hidden -Iinclude -isystem $(EIGEN) -c $< -o $@

build/bench/peers: $(PEERS) $(ARCHIVE)
	$(CXX) $^ -lceres -lglog -pthread -o $@
