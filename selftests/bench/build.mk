# SPDX-License-Identifier: GPL-2.0-only
# selftests/compare-st runs this.
$(BUILD)/selftests/bench/programs/compare: $(call objects_of,selftests/bench/comparison) \
		$(ORACLE_OBJECTS) $(TOOL_LIB)
	$(link_test)

test-programs: $(BUILD)/selftests/bench/programs/compare
