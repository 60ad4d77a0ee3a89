# SPDX-License-Identifier: GPL-2.0-only
BENCH_DIR	:= $(BUILD)/selftests/bench
BENCH_PROGRAMS	:= $(BENCH_DIR)/host $(BENCH_DIR)/meter $(BENCH_DIR)/record

$(BENCH_PROGRAMS): $(BENCH_DIR)/%: $(BUILD)/obj/selftests/bench/programs/%.o $(TOOL_LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(QST_LDLIBS) $(LDLIBS)

bench-programs: $(BENCH_PROGRAMS)
test-programs: $(BENCH_PROGRAMS)

.PHONY: bench-programs
