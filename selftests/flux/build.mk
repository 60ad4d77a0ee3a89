# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/flux/code_test: $(BUILD)/obj/tools/qstimg/flux/qic.o

# forge shares nothing with the tools, so that it cannot share their mistakes.
test-programs: $(BUILD)/selftests/flux/forge
$(BUILD)/selftests/flux/forge: $(call objects_of,selftests/flux/programs)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lm
