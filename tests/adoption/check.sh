#!/bin/sh
# Installs and packages the library, and uses both from outside the checkout. Run from the root.
set -eu
unset MAKEFLAGS
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
expected=$(build/examples/quickstart)

make -s install DESTDIR="$work/staged" PREFIX=/opt/rxva
mkdir "$work/moved" "$work/host" "$work/tools"
tar -C "$work/moved" --strip-components=1 -xzf "$(make -s package | tail -n 1)"
cp tests/adoption/CMakeLists.txt examples-c/quickstart.cpp "$work/host"
for tool in as cc c++ cmake g++ gcc grep ld make pkg-config readelf sh uname; do
    ln -s "$(command -v $tool)" "$work/tools"
done

# Runs with nothing but the tools above on its PATH.
use() (
    prefix=$1
    export PATH="$work/tools" PKG_CONFIG_PATH="$prefix/lib/pkgconfig"
    cd "$work/host"
    cmake -S . -B "$prefix.build" -DCMAKE_PREFIX_PATH="$prefix" > /dev/null
    cmake --build "$prefix.build" > /dev/null
    # shellcheck disable=SC2046
    c++ -std=c++11 quickstart.cpp $(pkg-config --cflags --libs rxva) -o plain
    readelf -d plain | grep -q 'NEEDED.*\[librxva\.so\.0\]'
    [ "$("$prefix.build/static")" = "$expected" ]
    [ "$("$prefix.build/shared")" = "$expected" ]
    [ "$(LD_LIBRARY_PATH="$prefix/lib" ./plain)" = "$expected" ]
    example=$prefix/share/doc/rxva/example
    "$prefix/bin/rxva" calibrate --matrix 1y="$example/matrix-12m.csv" --pd "$example/pd.csv" --out model.json > /dev/null
)
use "$work/staged/opt/rxva"
use "$work/moved"

# Rust users take the last commit from git.
mkdir -p "$work/firmware/src"
cd "$work/firmware"
cat > Cargo.toml <<EOF
[package]
name = "firmware"
edition = "2024"

[lib]
crate-type = ["staticlib"]

[dependencies]
rxva-core = { git = "file://$root", default-features = false }

[profile.dev]
panic = "abort"
EOF
cp "$root/tests/adoption/firmware.rs" src/lib.rs
CARGO_TARGET_DIR=$work/target cargo build --quiet

# Sharing the checkout's target folder saves compiling the dependencies again.
CARGO_TARGET_DIR=$(cd "$root" && realpath "${CARGO_TARGET_DIR:-target}") \
    cargo install --quiet --locked --profile "${COMMAND_PROFILE:-release}" ${UNOPTIMISED_CORE:+"$UNOPTIMISED_CORE"} \
    --root "$work/cargo" --git "file://$root" rxva-cli
"$work/cargo/bin/rxva" matrix "$work/host/model.json" --under q --at 1y --json | grep -q '"matrix"'
