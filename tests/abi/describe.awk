# Turns rxva.h into a C program that prints one line for each promise of the ABI.
BEGIN { print "#include <stdio.h>\n#include \"rxva.h\"\nint main(void) {" }
/^ *\/\// || /^ ?\/?\*/ { next }

/^#define RXVA_[A-Z0-9_]+ / && $2 !~ /^RXVA_MAX_/ { printf "printf(\"constant %s %%ld\\n\", (long)%s);\n", $2, $2 }
/^typedef int/ { printf "puts(\"%s\");\n", $0 }

/^typedef struct .*\{/ { record = $3; grows = 0; next }
record && /^\}/ {
    if (!grows) printf "printf(\"size %s %%zu\\n\", sizeof(%s));\n", record, record
    record = ""
}
record && /;$/ {
    sub(/^ +/, "")
    field = $NF
    gsub(/^\*+|(\[[0-9]+\])?;$/, "", field)
    grows = grows || field == "size"
    printf "printf(\"field %s %%zu %s\\n\", offsetof(%s, %s));\n", record, $0, record, field
}

/^[a-z].*rxva_[a-z0-9_]+\(/ || prototype {
    sub(/^ +/, " ")
    prototype = prototype $0
    if ($0 !~ /;$/) next
    # Parameters' names are no part of the ABI.
    sub(/\(void\)/, "()", prototype)
    gsub(/ ?[a-z_]+,/, ",", prototype)
    sub(/ ?[a-z_]+\);/, ");", prototype)
    printf "puts(\"function %s\");\n", prototype
    prototype = ""
}
END { print "return 0;\n}" }
