# SPDX-License-Identifier: GPL-2.0-only
$(filter $(BUILD)/selftests/races/%,$(TEST_PROGRAMS)): $(call objects_of,selftests/lib/play)
