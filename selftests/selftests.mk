# SPDX-License-Identifier: GPL-2.0-only
# These are built without being listed:
#   SUBJECT/NAME_test.c      a test, linked with the other C files of SUBJECT/
#   SUBJECT/programs/NAME.c  a program that the subject's tests run
# A subject's build.mk may add objects to them, and other programs to SUBJECT-programs.

CACHE		:= $(shell . selftests/harness/cache.sh && echo "$$cache")
SUBJECTS	:= $(filter-out harness lib,$(patsubst selftests/%/.,%,$(wildcard selftests/*/.)))
TEST_PROGRAMS	:= $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/*/*_test.c))
# gcc-multilib would provide <asm/>, but it conflicts with Debian's cross compilers.
CC32		 = $(CC) -m32 -idirafter /usr/include/x86_64-linux-gnu
support_of	 = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %_test.c,$(wildcard $(dir $(1))*.c)))
programs_of	 = $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/$(1)/programs/*.c))
# $(call tests_of,SUBJECT/PREFIX)
tests_of	 = $(filter $(BUILD)/selftests/$(1)_%,$(TEST_PROGRAMS))

define link_test
@mkdir -p $(@D)
$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(TOOL_LIB) $(QST_LDLIBS) $(LDLIBS)
endef

# What several subjects link with.
RANDOM_OBJECTS	:= $(BUILD)/obj/selftests/lib/random.o
ORACLE_OBJECTS	:= $(call objects_of,selftests/lib/oracle)
RIG_OBJECTS	:= $(patsubst %,$(BUILD)/obj/selftests/lib/oracle/%.o,records rig step)
# qstsim's SCSI drives, with stubs for the rest of qstsim
MODEL_OBJECTS	:= $(call objects_of,tools/qstsim/scsi) $(BUILD)/obj/tools/qstsim/target.o \
		   $(BUILD)/obj/selftests/lib/sim/stubs.o
INITIATOR_OBJECTS := $(MODEL_OBJECTS) $(BUILD)/obj/tools/qstsim/cartridge.o \
		   $(BUILD)/obj/selftests/lib/sim/initiator.o
SERVER_OBJECTS	:= $(INITIATOR_OBJECTS) $(BUILD)/obj/selftests/lib/sim/server.o

$(BUILD)/obj/selftests/%.o: QST_CPPFLAGS += -isystem $(CACHE)/source/tools/testing/selftests
$(BUILD)/obj/selftests/%.o: WARNINGS := -Wall

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $$(call support_of,$$*) $(TOOL_LIB)
	$(link_test)

$(call programs_of,*): $(BUILD)/%: $(BUILD)/obj/%.o $(TOOL_LIB)
	$(link_test)

$(SUBJECTS:%=%-programs): %-programs: $$(call programs_of,$$*) $(call programs_of,lib)

test-programs: $(TEST_PROGRAMS) $(SUBJECTS:%=%-programs)

kernels:
	@set -e; for series in $(KERNELS); do \
		$(MAKE) KDIR=$(CACHE)/$$series/build modules; \
	done

-include $(wildcard selftests/*/build.mk)

.PHONY: test-programs kernels $(SUBJECTS:%=%-programs)
