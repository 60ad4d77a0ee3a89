// SPDX-License-Identifier: GPL-2.0-only
/*
 * The input is a read signal, for all that qstimg decode does once it has one:
 * each byte is the time to the next change of level.
 */
#include <err.h>
#include <stdio.h>

#include "fuzzer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	FILE *file = fopen("signal.vcd", "w");
	unsigned long now = 0;

	if (!file)
		err(1, "signal.vcd");
	fputs("$timescale 100 ns $end\n$var wire 1 ! RD $end\n$enddefinitions $end\n", file);
	for (size_t i = 0; i < size; now += data[i++])
		fprintf(file, "#%lu\n%zu!\n", now, i % 2);
	if (fclose(file))
		err(1, "signal.vcd");
	run_qstimg(size % 2, (const char *[]){
		"decode", "--force", "--signal=level", "--svg=out.svg", "signal.vcd", "out.tap",
		NULL
	});
	return 0;
}
