# SPDX-License-Identifier: GPL-2.0-only
test-programs: $(BUILD)/selftests/campaign/campaign
$(BUILD)/selftests/campaign/campaign: $(call objects_of,selftests/campaign/programs) \
		$(call support_of,selftests/campaign/) \
		$(filter-out %/main.o,$(call objects_of,tools/qstsim)) $(TOOL_LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(QST_LDLIBS) $(LDLIBS)
