#!/usr/bin/env bash
# Tests the package as a user has it: from a wheel, in a new environment, away from the source. `make test-python` runs it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root"
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR RXVA_COMMAND=$root/build/bin/rxva

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/env"
export PATH=$scratch/env/bin:$PATH PYTHONPYCACHEPREFIX=$scratch/bytecode PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet --no-compile --requirement python/requirements-test.txt

cd python
cargo fmt --check
cargo clippy --locked -- -D warnings
maturin build --locked --profile "${COMMAND_PROFILE:-release}" --strip --out "$scratch/wheels"
pip install --quiet "$scratch"/wheels/rxva-*-abi3-*.whl
ruff check --no-cache
ruff format --no-cache --check
mypy --cache-dir "$scratch/mypy" rxva examples

cd "$scratch"
python -m mypy.stubtest rxva._native
pytest -p no:cacheprovider --quiet "$root/python/tests"
