# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/tools/preload/%.so: selftests/tools/preload/%.c
	@mkdir -p $(@D)
	$(CC) -Wall -U_FORTIFY_SOURCE -shared -fPIC -o $@ $<

tools-programs: $(BUILD)/selftests/tools/preload/corrupt_read.so
