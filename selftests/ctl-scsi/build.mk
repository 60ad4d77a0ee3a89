# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/ctl-scsi/programs/motion: $(BUILD)/obj/selftests/ctl-scsi/programs/motion.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

test-programs: $(BUILD)/selftests/ctl-scsi/programs/motion
