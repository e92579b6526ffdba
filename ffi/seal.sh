#!/bin/sh
# Usage: seal.sh RAW_ARCHIVE FOLDER [OBJCOPY_OPTION...]
# Writes FOLDER/librxva.a, in which only the header's functions are global.
#
# Cargo's own archive would replace the host's sqrt, cbrt and others with Rust's, without a warning, and would clash
# with any other Rust archive. CROSS is the prefix of another target's binutils.
set -eu
raw=$1 folder=$2
shift 2
mkdir -p "$folder"
work=$(mktemp -d "$folder/seal.XXXXXX")
trap 'rm -rf "$work"' EXIT

"$(dirname "$0")/functions.sh" > "$work/symbols"
sed 's/^/--require-defined=/' "$work/symbols" > "$work/roots"
"${CROSS-}ld" -r --gc-sections --force-group-allocation -z noexecstack "@$work/roots" "$raw" -o "$work/rxva.o"
"${CROSS-}objcopy" --keep-global-symbols="$work/symbols" -R .llvmbc -R .llvmcmd --strip-unneeded "$@" "$work/rxva.o"
"${CROSS-}ar" rcsD "$work/librxva.a" "$work/rxva.o"
mv "$work/librxva.a" "$folder/librxva.a"
