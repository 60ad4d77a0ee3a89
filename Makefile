# SPDX-License-Identifier: GPL-2.0-only
# The commands that the README gives. Everything built goes to build/.

KDIR	?= /lib/modules/$(shell uname -r)/build
PREFIX	?= /usr
KERNELS	?= 6.1 6.12
BUILD	:= build

export KERNELS
MAKEFLAGS += --no-print-directory

all: modules tools

include drivers/modules.mk
include tools/tools.mk
include Documentation/man.mk
include system/system.mk
include selftests/selftests.mk

install: install-modules install-tools install-man install-system

demo:
	@selftests/guest/setup guest $(firstword $(KERNELS))
	@selftests/guest/run --kernel $(firstword $(KERNELS)) -- selftests/demo

shell:
	@selftests/guest/setup guest $(firstword $(KERNELS))
	@selftests/guest/run --kernel $(firstword $(KERNELS)) --interactive -- selftests/shell

test:
	@selftests/guest/setup test $(KERNELS)
	@selftests/run

test-debug:
	@selftests/guest/setup debug $(firstword $(KERNELS)) debug
	@selftests/run --debug

bench:
	@selftests/guest/setup bench $(firstword $(KERNELS))
	@selftests/bench/run $(PARTS)

lint:
	@selftests/guest/setup lint $(KERNELS)
	@selftests/lint

clean:
	rm -rf $(BUILD)

.PHONY: all install demo shell test test-debug bench lint clean
.DELETE_ON_ERROR:
