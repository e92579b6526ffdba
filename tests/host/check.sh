#!/bin/sh
# Linking changes nothing in the host. Run from the root, after `make lib`.
set -eu
out=build/tests/host
mkdir -p $out
compile() { ${CC:-cc} -std=c99 -Wall -Wextra -Werror -fPIE -pie -Iinclude tests/host/host.c "$@" -lm -ldl -lpthread -o $out/host; }

for listing in "-g build/lib/librxva.a" "-D build/lib/librxva.so"; do
    # shellcheck disable=SC2086
    nm --defined-only $listing > $out/symbols
    if grep -E '^[0-9a-f]+ ' $out/symbols | grep -v ' T rxva_'; then echo "these must not be exported"; exit 1; fi
done
# This is also the proof that the library makes no heap call, prints nothing and takes no lock.
nm -u build/lib/librxva.a build/small/librxva.a > $out/symbols
if grep -E '^ +[Uw] ' $out/symbols | grep -vE ' (abort|bcmp|memcmp|memcpy|memmove|memset|getauxval|_GLOBAL_OFFSET_TABLE_)$'; then
    echo "the library must not need these"
    exit 1
fi

compile build/lib/librxva.a
$out/host
compile -Lbuild/lib -lrxva
LD_LIBRARY_PATH=build/lib $out/host

MAKEFLAGS='' rustc --edition 2024 -D warnings --crate-type staticlib tests/host/neighbour.rs -o $out/libneighbour.a
compile -DNEIGHBOUR build/lib/librxva.a $out/libneighbour.a
$out/host
compile -DNEIGHBOUR $out/libneighbour.a build/lib/librxva.a
$out/host
