# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/image/cartridge_test: $(BUILD)/obj/tools/qstsim/cartridge.o

test-programs: $(BUILD)/selftests/image/census
$(BUILD)/selftests/image/census: $(BUILD)/obj/selftests/image/programs/census.o $(TOOL_LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(QST_LDLIBS) $(LDLIBS)
