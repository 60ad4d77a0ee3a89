# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/tools/preload/%.so: selftests/tools/preload/%.c
	@mkdir -p $(@D)
	$(CC) -Wall -U_FORTIFY_SOURCE -shared -fPIC -o $@ $<

tools-programs: $(BUILD)/selftests/tools/preload/corrupt_read.so

# The manual's example sees only the library's public headers and exported symbols.
$(BUILD)/selftests/tools/examples/%: Documentation/examples/%.c $(LIBQST_SHARED)
	@mkdir -p $(@D)
	$(CC) -I$(BUILD)/include -Wall -Wextra -Werror $(CFLAGS) $(LDFLAGS) -o $@ $< \
		-L$(BUILD)/lib -Wl,-rpath,'$$ORIGIN/../../../lib' -lqst

tools-programs: $(BUILD)/selftests/tools/examples/backup
