# SPDX-License-Identifier: GPL-2.0-only
$(filter $(BUILD)/selftests/odd-drives/%,$(TEST_PROGRAMS)): $(call objects_of,tools/qstsim/scsi) \
	$(addprefix $(BUILD)/obj/,tools/qstsim/target.o selftests/sim-scsi/world.o \
		selftests/fuzz-drives/dice.o $(patsubst %,selftests/lib/play/%.o,records rig step))
