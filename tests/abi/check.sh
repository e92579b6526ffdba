#!/bin/sh
# Every line of baseline.txt must still hold on a 64-bit target; more may be added. Run from the root.
# `check.sh --extend` adds the present ABI to the baseline, which is done for each release.
set -eu
out=build/tests/abi
mkdir -p $out

# Prints the broken promises of the header as the sed script $1 edits it.
broken() {
    sed "$1" include/rxva.h > $out/rxva.h
    awk -f tests/abi/describe.awk $out/rxva.h > $out/describe.c
    ${CC:-cc} $out/describe.c -o $out/describe
    $out/describe > $out/present.txt
    grep -vxFf $out/present.txt tests/abi/baseline.txt || true
}

lost=$(broken '')
if [ -n "$lost" ]; then printf 'The ABI no longer has:\n%s\n' "$lost"; exit 1; fi
if [ "${1-}" = --extend ]; then cp $out/present.txt tests/abi/baseline.txt; fi

nm -D build/lib/librxva.so | sed -n 's/.* T //p' > $out/exported.txt
if sed -n 's/^function .*\(rxva_[a-z0-9_]*\)(.*/\1/p' tests/abi/baseline.txt | grep -vxFf $out/exported.txt; then
    echo "the library lacks these"
    exit 1
fi

# The check itself must catch each kind of break, and pass each kind of addition.
for edit in 's/RXVA_ERROR_DAMAGED 52/RXVA_ERROR_DAMAGED 55/' 's/double cva;/int32_t new_field;\n&/' \
    's/double bva_se;/float bva_se;/' 's/^} rxva_jump;/double new_field;\n&/' 's/rxva_expm(size_t/rxva_expm(int/' '/rxva_version(/d'; do
    [ -n "$(broken "$edit")" ] || { echo "this break went unseen: $edit"; exit 1; }
done
# An assignment fails if the edited header does not compile; a test of its empty output would pass.
lost=$(broken 's/^} rxva_job;/double new_field;\n&\n#define RXVA_NEW 1\nint rxva_new(void);/')
[ -z "$lost" ]
