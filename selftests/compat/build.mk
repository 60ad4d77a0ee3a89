# SPDX-License-Identifier: GPL-2.0-only
# The source and tools of the released commit, in $(RELEASE_DIR). Where git does not have
# that commit nothing is built, and the tests that need it are skipped.

RELEASE		:= $(shell . selftests/lib/release.sh && in_history && echo $$release)
RELEASE_DIR	:= $(BUILD)/release

# It is built without optimization, which would only make it take longer.
$(RELEASE_DIR)/$(RELEASE):
	rm -rf $(@D)
	bash -c '. selftests/lib/release.sh && unpack_release $(@D)'
	$(MAKE) -C $(@D) BUILD=build CFLAGS=-w LDFLAGS= tools
	touch $@

compat-programs: $(if $(RELEASE),$(RELEASE_DIR)/$(RELEASE))
