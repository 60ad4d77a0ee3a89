# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/ctl/spoil.so: selftests/ctl/programs/spoil.c
	@mkdir -p $(@D)
	$(CC) -Wall -U_FORTIFY_SOURCE -shared -fPIC -o $@ $<

test-programs: $(BUILD)/selftests/ctl/spoil.so
