# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/property/property_test: $(call objects_of,selftests/lib/play)
