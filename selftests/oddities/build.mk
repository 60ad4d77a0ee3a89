# SPDX-License-Identifier: GPL-2.0-only
ODDITY_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/oddities/programs/*.c))

$(ODDITY_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -pthread

test-programs: $(ODDITY_PROGRAMS)
