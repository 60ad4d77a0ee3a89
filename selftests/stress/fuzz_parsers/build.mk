# SPDX-License-Identifier: GPL-2.0-only
# 'make fuzzers': one libFuzzer program for each kind of input, in build/fuzz.

FUZZ		:= build/fuzz
FUZZ_CC		?= clang
# ASan's fixed addresses can collide with those of a position-independent program.
FUZZ_FLAGS	:= -O1 -gline-tables-only -fno-pie -fsanitize=address,undefined \
		   -fno-sanitize-recover=all
FUZZERS		:= $(addprefix $(FUZZ)/,image firmware usb quirks list members manifest capture \
		   signal)
fuzz_objects_of	 = $(patsubst %.c,$(FUZZ)/obj/%.o,$(sort $(shell find $(1) -name '*.c')))

$(FUZZ)/obj/tools/%.o: FUZZ_FLAGS += -fsanitize-coverage=inline-8bit-counters,pc-table -Dmain=tool_main
$(FUZZ)/obj/tools/lib/%.o $(FUZZ)/obj/tools/qstusb/%.o: FUZZ_TRACE := -fsanitize-coverage=trace-cmp

$(FUZZ)/obj/%.o: %.c VERSION | $(PUBLIC_HEADERS)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(QST_CPPFLAGS) $(FUZZ_FLAGS) $(FUZZ_TRACE) -MMD -MP -c -o $@ $<

$(FUZZ)/qstimg.a: $(call fuzz_objects_of,tools/qstimg tools/lib tools/libqst)
$(FUZZ)/qstusb.a: $(call fuzz_objects_of,tools/qstusb tools/lib tools/libqst)
$(FUZZ)/qstimg.a $(FUZZ)/qstusb.a:
	@rm -f $@
	$(AR) rcs $@ $^

$(FUZZERS): $(FUZZ)/%: $(addprefix $(FUZZ)/obj/selftests/stress/fuzz_parsers/,%.o scratch.o)
	$(FUZZ_CC) $(FUZZ_FLAGS) -no-pie -fsanitize=fuzzer -o $@ $(filter %.o,$^) $(filter %.a,$^) \
		$(FUZZ_LINK) $(QST_LDLIBS)

FUZZ_COMMANDS := $(addprefix $(FUZZ)/,list members manifest capture signal)
$(FUZZ_COMMANDS): $(FUZZ)/obj/selftests/stress/fuzz_parsers/command.o
$(FUZZ_COMMANDS): FUZZ_LINK := -Wl,--wrap=clock_gettime,--wrap=fsync
$(FUZZ_COMMANDS) $(FUZZ)/image: $(FUZZ)/qstimg.a
$(FUZZ)/firmware $(FUZZ)/usb $(FUZZ)/quirks: $(FUZZ)/qstusb.a

fuzzers: $(FUZZERS)

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)

.PHONY: fuzzers
