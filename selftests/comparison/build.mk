# SPDX-License-Identifier: GPL-2.0-only
test-programs: $(BUILD)/selftests/comparison/compare
$(BUILD)/selftests/comparison/compare: $(call objects_of,selftests/comparison selftests/lib/play) \
				       $(TOOL_LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(QST_LDLIBS) $(LDLIBS)
