# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/usb/firmware_test: $(BUILD)/obj/tools/qstusb/firmware.o
