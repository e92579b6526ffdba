#!/bin/sh
# Usage: link-dll.sh RAW_ARCHIVE FOLDER
# Writes FOLDER/rxva.dll for the MSVC ABI, and its import library rxva.lib, with LLVM's tools alone.
#
# The DLL has no C runtime of its own and no entry point. It takes a few functions from two DLLs that every Windows
# has, so it works beside whichever runtime the host uses.
set -eu
raw=$1 folder=$2
mkdir -p "$folder"
work=$(mktemp -d "$folder/link.XXXXXX")
trap 'rm -rf "$work"' EXIT

import_library() {
    name=$1
    shift
    printf '%s\n' "LIBRARY $name.dll" EXPORTS "$@" > "$work/$name.def"
    llvm-dlltool -m i386:x86-64 -d "$work/$name.def" -l "$work/$name.lib"
}
import_library msvcrt abort memcmp memcpy memmove memset
import_library ntdll __chkstk

{ printf '%s\n' 'LIBRARY rxva.dll' EXPORTS; "$(dirname "$0")/functions.sh"; } > "$work/rxva.def"
# Code that uses floating point names `_fltused` as a marker for the C runtime, and never reads it.
lld-link /dll /noentry /nodefaultlib /machine:x64 /opt:ref /Brepro /alternatename:_fltused=rxva_version \
    /def:"$work/rxva.def" /out:"$work/rxva.dll" /implib:"$work/rxva.lib" "$work/msvcrt.lib" "$work/ntdll.lib" "$raw"
mv "$work/rxva.dll" "$work/rxva.lib" "$folder"
