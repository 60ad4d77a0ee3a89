# SPDX-License-Identifier: GPL-2.0-only
# Kbuild before 6.13 puts objects beside their sources, so each kernel gets a
# directory of links to the sources, and several kernels can be built at once.

KRELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		$(KDIR)/include/generated/utsrelease.h 2>/dev/null)
KBUILD_DIR = $(abspath $(BUILD))/$(KRELEASE)
MODULE_DIR = $(DESTDIR)/lib/modules/$(KRELEASE)/extra

modules:
	@test -n "$(KRELEASE)" || { \
		echo "No kernel headers in $(KDIR): install them, or name them with KDIR=." >&2; \
		exit 1; }
	@mkdir -p $(KBUILD_DIR)
	@find $(KBUILD_DIR) -type l -delete
	@find Kbuild drivers uapi \( -name Kbuild -o -name '*.[ch]' \) ! -name '*.mod.c' | \
		while read -r f; do \
			mkdir -p "$(KBUILD_DIR)/$${f%$${f##*/}}"; \
			ln -s "$(CURDIR)/$$f" "$(KBUILD_DIR)/$$f"; \
		done
	$(MAKE) -C $(KDIR) M=$(KBUILD_DIR) modules

install-modules: modules
	install -d $(MODULE_DIR)
	install -m 644 $$(sed 's/\.k\?o$$/.ko/' $(KBUILD_DIR)/modules.order) $(MODULE_DIR)
	$(if $(DESTDIR),,depmod $(KRELEASE))

.PHONY: modules install-modules
