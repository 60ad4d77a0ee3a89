# SPDX-License-Identifier: GPL-2.0-only
# Each program is built twice, as NAME-64 and NAME-32.
IOCTL_DIR	:= $(BUILD)/selftests/ioctl
IOCTL_NAMES	:= $(basename $(notdir $(wildcard selftests/ioctl/programs/*.c)))
IOCTL_HEADERS	:= uapi/qst.h $(wildcard selftests/ioctl/programs/*.h)
IOCTL_FLAGS	 = -I. -D_GNU_SOURCE -isystem $(CACHE)/source/tools/testing/selftests \
		   -Wall $(CFLAGS) $(LDFLAGS) -static

$(IOCTL_DIR)/%-64: selftests/ioctl/programs/%.c $(IOCTL_HEADERS)
	@mkdir -p $(@D)
	$(CC) -m64 $(IOCTL_FLAGS) -o $@ $<

$(IOCTL_DIR)/%-32: selftests/ioctl/programs/%.c $(IOCTL_HEADERS)
	@mkdir -p $(@D)
	$(CC32) $(IOCTL_FLAGS) -o $@ $<

test-programs: $(IOCTL_NAMES:%=$(IOCTL_DIR)/%-64) $(IOCTL_NAMES:%=$(IOCTL_DIR)/%-32)
