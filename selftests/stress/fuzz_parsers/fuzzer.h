/* SPDX-License-Identifier: GPL-2.0-only */
/* What the fuzzers share. Each keeps its files in the current directory. */
#ifndef STRESS_FUZZ_PARSERS_FUZZER_H
#define STRESS_FUZZ_PARSERS_FUZZER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define hold(condition) ((condition) ? (void)0 : broken(__FILE__, __LINE__, #condition))

/* libFuzzer's interface. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed);

/* The compiler's coverage counters, and a tool's main() as build.mk renames it. */
extern uint8_t counters[] asm("__start___sancov_cntrs");
extern uint8_t counters_end[] asm("__stop___sancov_cntrs");
int tool_main(int argc, char **argv);

/* scratch.c */
void __attribute__((noreturn)) broken(const char *file, int line, const char *promise);
void put_file(const char *name, const void *data, size_t size);

/* command.c: run qstimg with these arguments, which end in NULL. */
void run_qstimg(bool json, const char *const *args);

#endif
