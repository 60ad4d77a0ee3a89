# SPDX-License-Identifier: GPL-2.0-only
$(filter $(BUILD)/selftests/st/%,$(TEST_PROGRAMS)): $(call objects_of,selftests/lib/play)

test-programs: $(BUILD)/selftests/st/caller32
$(BUILD)/selftests/st/caller32: selftests/st/programs/caller32.c
	@mkdir -p $(@D)
	$(CC32) -static -Wall -O2 -o $@ $<
