# SPDX-License-Identifier: GPL-2.0-only
SERVED_OBJECTS := $(call objects_of,selftests/lib/served tools/qstsim/scsi) \
	$(addprefix $(BUILD)/obj/,tools/qstsim/cartridge.o tools/qstsim/target.o \
		selftests/sim-scsi/rig.o selftests/sim-scsi/world.o)
