#!/bin/sh
# Usage: check.sh ZIP. Uses the Windows package under Wine, from outside the checkout. Run from the root.
set -eu
unset MAKEFLAGS
work=$(mktemp -d)
export WINEPREFIX="$work/wine" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
trap 'wineserver --kill || true; rm -rf "$work"' EXIT
unzip -q "$1" -d "$work"
mv "$work"/rxva-* "$work/rxva"
package=$work/rxva
WINEPATH=Z:$package/bin
export WINEPATH
mkdir "$WINEPREFIX"
wineserver --persistent=120
wineboot --init > /dev/null 2>&1

mingw=x86_64-w64-mingw32
warnings='-Wall -Wextra -pedantic -Werror'
# Windows ends its lines with a carriage return.
run() { wine "$@" > "$work/printed" && tr -d '\r' < "$work/printed"; }

echo 'The DLL exports the functions of the header, and needs only what every Windows has.'
ffi/functions.sh | sort > "$work/functions"
llvm-readobj --coff-exports "$package/bin/rxva.dll" | sed -n 's/^ *Name: \(..*\)/\1/p' | sort | diff "$work/functions" -
[ "$(llvm-readobj --coff-imports "$package/bin/rxva.dll" | sed -n 's/^ *Name: //p' | sort | xargs)" = 'msvcrt.dll ntdll.dll' ]

echo "The headers and examples compile in clang's MSVC mode."
# Microsoft's C and C++ libraries are not in Debian, so MinGW's headers stand in for them.
cxx_headers=$($mingw-g++ -print-file-name=include/c++)
msvc() {
    clang --driver-mode=cl /nologo /W4 /WX /fp:strict /I"$package/include" /clang:-fgnuc-version=12 /D__STRICT_ANSI__ \
        /imsvc"$cxx_headers" /imsvc"$cxx_headers/$mingw" /clang:-idirafter/usr/$mingw/include "$@"
}
clang --driver-mode=cl /nologo /W4 /WX /Zs /TC -- "$package/include/rxva.h"
msvc /Zs /EHsc -Wconversion -Wshadow -- tests/windows/after_windows_h.cpp examples-c/quickstart.cpp \
    examples-c/wrong_way.cpp
msvc /Zs /TC -Xclang -nostdinc++ -- examples-c/demo.c examples-c/own_exposure.c

echo 'A program compiled in that mode has the layouts of the ABI baseline, and the golden hashes.'
# Its objects name two symbols of Microsoft's C runtime: a marker, and the stack probe that MinGW spells otherwise.
build_msvc() {
    msvc /c /O1 /GS- /Zl /Fo"$work/$2.obj" -- "$1"
    $mingw-gcc "$work/$2.obj" "$package/lib/rxva.lib" -Wl,--defsym,_fltused=main,--defsym,__chkstk=___chkstk_ms -o "$work/$2.exe"
}
awk -f tests/abi/describe.awk "$package/include/rxva.h" > "$work/describe.c"
build_msvc "$work/describe.c" describe
run "$work/describe.exe" > "$work/layouts"
if grep -vxFf "$work/layouts" tests/abi/baseline.txt; then echo 'these differ on Windows'; exit 1; fi
build_msvc tests/c/golden.c golden
run "$work/golden.exe" | diff tests/data/golden.txt -

echo 'The C and C++ tests pass under MinGW.'
for source in $TESTS examples-c/own_exposure.c; do
    case $source in
        *.c) compile="$mingw-gcc -std=c99" ;;
        *) compile="$mingw-g++ -std=c++11" ;;
    esac
    # shellcheck disable=SC2086
    $compile $warnings -O1 -ffp-contract=off -static -I"$package/include" "$source" "$package/lib/rxva.lib" -o "$work/test.exe"
    run "$work/test.exe" > /dev/null
done

echo 'A CMake host builds from the package, and prints what it prints on Linux.'
mkdir "$work/host"
cp tests/adoption/CMakeLists.txt examples-c/quickstart.cpp "$work/host"
cmake -S "$work/host" -B "$work/host/build" -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER=$mingw-g++ \
    -DCMAKE_EXE_LINKER_FLAGS=-static -DCMAKE_PREFIX_PATH="$package" > /dev/null
cmake --build "$work/host/build" > /dev/null
for program in static shared; do
    [ "$(run "$work/host/build/$program.exe")" = "$(build/examples/quickstart)" ]
done

echo 'The command writes the model and the prices that it writes on Linux.'
$mingw-gcc -Wall -Wextra -Werror -shared tests/windows/bcryptprimitives.c -o "$package/bin/bcryptprimitives.dll"
command=$PWD/build/bin/rxva
cd "$package/share/doc/rxva/example"
calibrate_and_price() {
    "$@" calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --out model.json > /dev/null
    cat model.json
    "$@" xva model.json --bank F1+ --counterparty F2 --lgd 0.6 --csa csa.toml --cube cube.csv --json
}
calibrate_and_price "$command" > "$work/linux"
grep -q '"cva"' "$work/linux"
rm model.json
calibrate_and_price run "$package/bin/rxva.exe" > "$work/windows"
diff "$work/linux" "$work/windows"
