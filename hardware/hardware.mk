# SPDX-License-Identifier: GPL-2.0-only
# The boards need KiCad 9, so on any system but Debian 13 these run in a root of that release.

ifeq ($(shell . selftests/harness/machine.sh && echo $$debian),13)
hardware:
	@selftests/harness/setup hardware
	@hardware/export $(BUILD)/hardware Documentation/boards

test-hardware:
	@selftests/harness/setup hardware
	@hardware/test $(PARTS)
else
hardware:
	@selftests/in-debian 13 make $@
	@ln -sfn debian-13/hardware build/hardware

test-hardware:
	@selftests/in-debian 13 make $@ PARTS="$(PARTS)"
endif

.PHONY: hardware test-hardware
