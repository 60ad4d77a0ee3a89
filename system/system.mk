# SPDX-License-Identifier: GPL-2.0-only
# udev looks for a rule's program in its own directory only, whatever PREFIX is.
# The binding files are installed with the modules, because they ensure each tape has a driver.

UDEV_DIR	?= /usr/lib/udev
MODPROBE_DIR	?= /usr/lib/modprobe.d
SYSTEMD_DIR	?= $(PREFIX)/lib/systemd/system
COMPLETION_DIR	?= $(PREFIX)/share/bash-completion/completions

# These run the tools, and are installed with them.
TOOL_RULES	:= 59-qst-quirks.rules 70-qstusb.rules
BINDING_RULES	:= $(filter-out $(TOOL_RULES),$(notdir $(wildcard system/*.rules)))
BINDING_DATA	 = $(BINDING_RULES:%=$(UDEV_DIR)/rules.d/%) $(MODPROBE_DIR)/qst.conf \
		   $(PREFIX)/lib/qst/drives.sh
BINDING_PROGRAMS = $(UDEV_DIR)/qst-take $(UDEV_DIR)/qst-id $(UDEV_DIR)/qst-group \
		   $(PREFIX)/bin/qstbind
SERVICE_DATA	 = $(TOOL_RULES:%=$(UDEV_DIR)/rules.d/%) \
		   $(SYSTEMD_DIR)/qstusb.service $(SYSTEMD_DIR)/qstusb@.service
COMPLETED	 = $(TOOLS) qstbind

# install_system MODE, FILES: each from the file of its name in system/, or that with ".in".
define install_system
	@set -e; for file in $(2); do \
		source=system/$${file##*/}; \
		[ -e $$source ] || source=$$source.in; \
		install -D -m $(1) $$source "$(DESTDIR)$$file"; \
		sed -i -e 's|@BINDIR@|$(PREFIX)/bin|' -e 's|@LIBDIR@|$(PREFIX)/lib/qst|' \
			-e 's|@VERSION@|$(TOOLS_VERSION)|' "$(DESTDIR)$$file"; \
	done
endef

install-system: install-binding install-service install-completion

install-binding:
	$(call install_system,644,$(BINDING_DATA))
	$(call install_system,755,$(BINDING_PROGRAMS))

install-service:
	$(call install_system,644,$(SERVICE_DATA))

install-completion:
	install -D -m 644 system/completion/qst "$(DESTDIR)$(COMPLETION_DIR)/qstctl"
	@set -e; for tool in $(filter-out qstctl,$(COMPLETED)); do \
		ln -sf qstctl "$(DESTDIR)$(COMPLETION_DIR)/$$tool"; \
	done

# If a drive is in use, qst_scsi stays loaded and serves the tapes until a reboot.
give-back:
	$(if $(DESTDIR),,-[ ! -x $(PREFIX)/bin/qstbind ] || $(PREFIX)/bin/qstbind --keep st all)

uninstall-system: give-back
	rm -f $(foreach path,$(BINDING_DATA) $(BINDING_PROGRAMS) $(SERVICE_DATA) \
		$(COMPLETED:%=$(COMPLETION_DIR)/%),"$(DESTDIR)$(path)")
	rm -df "$(DESTDIR)$(PREFIX)/lib/qst"

.PHONY: install-system install-binding install-service install-completion
.PHONY: give-back uninstall-system
