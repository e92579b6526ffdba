#!/bin/sh
# Usage: flash.sh ARCHIVE OBJECT. Prints the flash and the static RAM that the library adds to the program in OBJECT.
set -eu
roots=$(arm-none-eabi-nm -u "$2" | sed -n 's/.* \(rxva_.*\)/--require-defined=\1/p')
# shellcheck disable=SC2086
arm-none-eabi-ld --gc-sections --unresolved-symbols=ignore-all --entry=rxva_result_defaults $roots "$1" -o "$2.library"
arm-none-eabi-size "$2.library" | awk 'NR == 2 { print "the library, in bytes: flash " $1 + $2 ", static RAM " $2 + $3 }'
