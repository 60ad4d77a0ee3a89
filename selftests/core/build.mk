# SPDX-License-Identifier: GPL-2.0-only
CORE_DIR	:= $(BUILD)/selftests/core

$(call tests_of,core/st): $(BUILD)/obj/selftests/core/st/drive.o $(ORACLE_OBJECTS)
$(call tests_of,core/stream): $(call objects_of,selftests/core/stream)
$(call tests_of,core/events): $(call objects_of,selftests/core/events) $(ORACLE_OBJECTS)
$(call tests_of,core/safety): $(call objects_of,selftests/core/safety)
$(CORE_DIR)/safety_drives_test: $(ORACLE_OBJECTS)
$(CORE_DIR)/safety_commands_test: $(SERVER_OBJECTS)

$(CORE_DIR)/st_drive_test: | $(CORE_DIR)/st/caller32
$(CORE_DIR)/st/caller32: selftests/core/st/caller32.c
	@mkdir -p $(@D)
	$(CC32) -static -Wall -O2 -o $@ $<

# Each program of ioctl/ is built twice, as NAME-64 and NAME-32.
IOCTL_PROGRAMS	:= $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/core/ioctl/*.c))
IOCTL_HEADERS	:= uapi/qst.h selftests/lib/syscall.h $(wildcard selftests/core/ioctl/*.h)
IOCTL_FLAGS	 = -I. -D_GNU_SOURCE -isystem $(CACHE)/source/tools/testing/selftests \
		   -Wall $(CFLAGS) $(LDFLAGS) -static

$(IOCTL_PROGRAMS:%=%-64): $(BUILD)/%-64: %.c $(IOCTL_HEADERS)
	@mkdir -p $(@D)
	$(CC) -m64 $(IOCTL_FLAGS) -o $@ $<

$(IOCTL_PROGRAMS:%=%-32): $(BUILD)/%-32: %.c $(IOCTL_HEADERS)
	@mkdir -p $(@D)
	$(CC32) $(IOCTL_FLAGS) -o $@ $<

core-programs: $(IOCTL_PROGRAMS:%=%-64) $(IOCTL_PROGRAMS:%=%-32)
