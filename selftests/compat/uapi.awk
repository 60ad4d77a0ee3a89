# SPDX-License-Identifier: GPL-2.0-only
# Reads uapi headers, and writes a C program that prints the value of each of their
# constants, and the size and offset of each member that is not reserved.
BEGIN {
	print "#include <stddef.h>\n#include <stdio.h>"
	print "#define SHOW(x) printf(\"%s = %lld\\n\", #x, (long long)(x));"
	for (i = 1; i < ARGC; i++) {
		name = ARGV[i]
		sub(/.*\//, "", name)
		print "#include <uapi/" name ">"
	}
	print "int main(void)\n{"
}

/^struct [a-z_]+ \{/ { type = "struct " $2; print "SHOW(sizeof(" type "))"; next }
/^\};/ { type = "" }
type && /^\t[a-z_].*;/ && !/reserved/ {
	sub(/[[;].*/, "")
	print "SHOW(offsetof(" type ", " $NF "))"
	print "SHOW(sizeof(((" type " *)0)->" $NF "))"
}
/^#define QST_/ { print "SHOW(" $2 ")" }
# A count of an enum's members grows with it.
/^\tQST_/ && !/_NR_/ { sub(/,/, ""); print "SHOW(" $1 ")" }

END { print "}" }
