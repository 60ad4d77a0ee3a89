# SPDX-License-Identifier: GPL-2.0-only
SIM_QIC02_DIR		:= $(BUILD)/selftests/sim-qic02
SIM_QIC02_PROGRAMS	:= $(SIM_QIC02_DIR)/host $(SIM_QIC02_DIR)/mktape

$(SIM_QIC02_PROGRAMS): $(SIM_QIC02_DIR)/%: $(BUILD)/obj/selftests/sim-qic02/programs/%.o
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

test-programs: $(SIM_QIC02_PROGRAMS)
