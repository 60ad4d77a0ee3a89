# SPDX-License-Identifier: GPL-2.0-only
# Each NAME_test.c of a collection is a program, linked with the collection's
# other C files. A collection's build.mk may add objects and programs.

CACHE		:= $(shell . selftests/guest/cache.sh && echo "$$cache")
TEST_PROGRAMS	:= $(patsubst %.c,$(BUILD)/%,$(wildcard selftests/*/*_test.c))
# gcc-multilib would provide <asm/>, but it conflicts with Debian's cross compilers.
CC32		 = $(CC) -m32 -idirafter /usr/include/x86_64-linux-gnu
support_of	 = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %_test.c,$(wildcard $(dir $(1))*.c)))

$(BUILD)/obj/selftests/%.o: QST_CPPFLAGS += -isystem $(CACHE)/source/tools/testing/selftests
$(BUILD)/obj/selftests/%.o: WARNINGS := -Wall

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $$(call support_of,$$*) $(TOOL_LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(TOOL_LIB) $(QST_LDLIBS) $(LDLIBS)

test-programs: $(TEST_PROGRAMS)

kernels:
	@set -e; for series in $(KERNELS); do \
		$(MAKE) KDIR=$(CACHE)/$$series/build modules; \
	done

-include $(wildcard selftests/*/build.mk)

.PHONY: test-programs kernels
