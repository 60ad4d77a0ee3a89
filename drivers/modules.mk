# SPDX-License-Identifier: GPL-2.0-only
# Kbuild before 6.13 puts objects beside their sources, so each kernel gets a
# directory of links to the sources, and several kernels can be built at once.

KRELEASE = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' \
		$(KDIR)/include/generated/utsrelease.h 2>/dev/null)
KBUILD_DIR = $(abspath $(BUILD))/$(KRELEASE)
MODULE_DIR = $(DESTDIR)/lib/modules/$(KRELEASE)/extra
FIND_SOURCES = find Kbuild drivers uapi \( -name Kbuild -o -name '*.[ch]' \) ! -name '*.mod.c'
# modules.order names objects since 6.2, and by relative paths since 6.13.
LIST_MODULES = sed -e 's/\.k\?o$$/.ko/' -e 's|^[^/]|$(KBUILD_DIR)/&|' $(KBUILD_DIR)/modules.order
DEPMOD ?= /sbin/depmod
SIGN = $(KDIR)/scripts/sign-file sha256 "$(SIGN_KEY)" "$(SIGN_CERT)"

modules:
	@test -n "$(KRELEASE)" || { \
		echo "No kernel headers in $(KDIR): install them, or name them with KDIR=." >&2; \
		exit 1; }
	@mkdir -p $(KBUILD_DIR)
	@find $(KBUILD_DIR) -type l -delete
	@$(FIND_SOURCES) | \
		while read -r f; do \
			mkdir -p "$(KBUILD_DIR)/$${f%$${f##*/}}"; \
			ln -s "$(CURDIR)/$$f" "$(KBUILD_DIR)/$$f"; \
		done
	$(MAKE) -C $(KDIR) M=$(KBUILD_DIR) QST_VERSION=$(strip $(file <VERSION)) modules

list-module-sources:
	@$(FIND_SOURCES)

# For Secure Boot, SIGN_KEY and SIGN_CERT name a private key and its certificate.
install-modules: modules
	$(if $(SIGN_KEY)$(SIGN_CERT),$(if $(and $(SIGN_KEY),$(SIGN_CERT)),, \
		$(error Signing needs both SIGN_KEY and SIGN_CERT)))
	install -d "$(MODULE_DIR)"
	@set -e; for module in $$($(LIST_MODULES)); do \
		$(if $(SIGN_KEY),$(SIGN) $$module $$module.signed;) \
		install -m 644 $$module$(if $(SIGN_KEY),.signed) \
			"$(MODULE_DIR)/$${module##*/}"; \
	done
	$(if $(DESTDIR),,$(DEPMOD) $(KRELEASE))

# From every kernel: the files that keep a driver on each tape go too.
uninstall-modules: give-back
	@set -e; for core in "$(DESTDIR)"/lib/modules/*/extra/qst.ko; do \
		[ -e "$$core" ] || continue; \
		kernel=$${core%/extra/*}; \
		rm -f "$$core" "$$kernel"/extra/qst_*.ko; \
		rmdir --ignore-fail-on-non-empty "$$kernel/extra"; \
		[ -n "$(DESTDIR)" ] || [ ! -e "$$kernel/modules.order" ] || $(DEPMOD) "$${kernel##*/}"; \
	done

.PHONY: modules list-module-sources install-modules uninstall-modules
