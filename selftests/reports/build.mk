# SPDX-License-Identifier: GPL-2.0-only
include selftests/lib/served/build.mk

$(BUILD)/selftests/reports/drives_test: $(call objects_of,selftests/lib/play)
$(BUILD)/selftests/reports/commands_test: $(SERVED_OBJECTS)
