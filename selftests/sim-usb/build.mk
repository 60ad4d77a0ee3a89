# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/sim-usb/host: $(BUILD)/obj/selftests/sim-usb/programs/host.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

test-programs: $(BUILD)/selftests/sim-usb/host
