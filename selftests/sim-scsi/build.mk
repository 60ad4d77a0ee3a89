# SPDX-License-Identifier: GPL-2.0-only
$(filter $(BUILD)/selftests/sim-scsi/%,$(TEST_PROGRAMS)): $(call objects_of,tools/qstsim/scsi) \
	$(BUILD)/obj/tools/qstsim/cartridge.o $(BUILD)/obj/tools/qstsim/target.o
