# SPDX-License-Identifier: GPL-2.0-only
# udev looks for a rule's program in its own directory only, whatever PREFIX is.

UDEV_DIR	?= /usr/lib/udev
MODPROBE_DIR	?= /usr/lib/modprobe.d
SYSTEMD_DIR	?= $(PREFIX)/lib/systemd/system

install-system:
	install -D -m 644 -t $(DESTDIR)$(UDEV_DIR)/rules.d system/*.rules
	install -D -m 755 -t $(DESTDIR)$(UDEV_DIR) system/qst-take
	install -D -m 644 -t $(DESTDIR)$(MODPROBE_DIR) system/qst.conf
	install -d $(DESTDIR)$(SYSTEMD_DIR)
	set -e; for unit in $(patsubst system/%.in,%,$(wildcard system/*.service.in)); do \
		sed 's|@BINDIR@|$(PREFIX)/bin|' system/$$unit.in >$(DESTDIR)$(SYSTEMD_DIR)/$$unit; \
		chmod 644 $(DESTDIR)$(SYSTEMD_DIR)/$$unit; \
	done

.PHONY: install-system
