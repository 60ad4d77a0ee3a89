# SPDX-License-Identifier: GPL-2.0-only
test-programs: $(BUILD)/selftests/img/mktape
$(BUILD)/selftests/img/mktape: $(BUILD)/obj/selftests/img/programs/mktape.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^
