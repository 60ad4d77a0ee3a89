# SPDX-License-Identifier: GPL-2.0-only
# The guest does not know where the cache is; see selftests/lib/clients.sh.
link-clients:
	@mkdir -p $(BUILD)
	@ln -sfn $(CACHE)/clients $(BUILD)/clients

clients-programs scsi-programs: link-clients

.PHONY: link-clients
