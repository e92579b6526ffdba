#!/bin/sh
# Runs each fuzz target with the libFuzzer flags given. TARGETS picks some. Run from the root.
# Overflow checks and debug assertions are on. Sanitizers need a nightly Rust, so there are none.
set -eu
cd tests/fuzz
export CARGO_TARGET_DIR=target
for target in ${TARGETS:-numbers saved_model saved_totals table cube workbook}; do
    mkdir -p "corpus/$target"
    options=
    case $target in
        numbers) options="-len_control=0 -max_len=600" ;;
        saved_model) cp ../data/model-v1.bin "corpus/$target" ;;
        saved_totals) cp ../data/accumulator-v1.bin "corpus/$target" ;;
        workbook)
            cp ../../desk/tests/input/data/pd.xls seeds/*.bin seeds/*.xml "corpus/$target"
            options="-max_len=6000"
            ;;
        table | cube)
            cp ../../docs/example/*.csv ../../cli/tests/command/files/*.csv seeds/*.np[yz] "corpus/$target"
            cp ../../desk/tests/input/data/cube-long.parquet "corpus/$target"
            options="-dict=readers.dict -max_len=1300"
            ;;
    esac
    # shellcheck disable=SC2086
    cargo fuzz run --fuzz-dir . --sanitizer none --codegen-units 16 "$target" -- -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1 $options "$@"
done
