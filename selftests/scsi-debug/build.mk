# SPDX-License-Identifier: GPL-2.0-only
$(BUILD)/selftests/scsi-debug/differential_test: \
	$(call objects_of,selftests/lib/play selftests/lib/duel)
