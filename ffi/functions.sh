#!/bin/sh
# Prints the names of the header's functions, which are all that a library may export.
set -eu
sed -n 's/^[a-z].*[ *]\(rxva_[a-z0-9_]*\)(.*/\1/p' "$(dirname "$0")/../include/rxva.h"
