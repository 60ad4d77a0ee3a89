# SPDX-License-Identifier: GPL-2.0-only
include selftests/lib/served/build.mk

$(BUILD)/selftests/fuzz-drives/drives_test: $(SERVED_OBJECTS) \
	$(patsubst %,$(BUILD)/obj/selftests/lib/play/%.o,records rig step)
