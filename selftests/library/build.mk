# SPDX-License-Identifier: GPL-2.0-only
$(call tests_of,library/drive): $(call objects_of,selftests/library/drive) $(RIG_OBJECTS)
