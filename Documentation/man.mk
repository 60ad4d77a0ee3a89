# SPDX-License-Identifier: GPL-2.0-only
# Each page says which section it is in. Without docutils the rest still installs.

RST2MAN		?= $(firstword $(shell command -v rst2man rst2man.py))
MAN_PAGES	:= $(patsubst Documentation/%.rst,$(BUILD)/%,$(wildcard Documentation/man/*.rst))

$(BUILD)/man/%: Documentation/man/%.rst
	@mkdir -p $(@D)
	$(RST2MAN) --strict $< $@

install-man: $(if $(RST2MAN),$(MAN_PAGES))
	$(if $(RST2MAN),,@echo "The man pages are left out: they need python3-docutils." >&2)
	@set -e; for page in $^; do \
		section=$$(awk '/^\.TH/ { gsub(/"/, ""); print $$3 }' $$page); \
		install -D -m 644 $$page \
			$(DESTDIR)$(PREFIX)/share/man/man$$section/$${page##*/}.$$section; \
	done

.PHONY: install-man
