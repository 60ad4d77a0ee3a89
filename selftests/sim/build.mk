# SPDX-License-Identifier: GPL-2.0-only
$(call tests_of,sim/scsi): $(INITIATOR_OBJECTS)
