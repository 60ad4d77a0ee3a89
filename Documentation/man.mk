# SPDX-License-Identifier: GPL-2.0-only
# The manual as HTML, and the man pages. Each of those says which section it is in.
# Without docutils the rest still installs.

RST2MAN		?= $(firstword $(shell command -v rst2man rst2man.py))
SPHINX_BUILD	?= sphinx-build
MAN_PAGES	:= $(patsubst Documentation/%.rst,$(BUILD)/%,$(wildcard Documentation/man/*.rst))
# The functions in a page's synopsis, each of which gets a link to the page.
functions_in	 = sed -nE '/^SYNOPSIS/,/^DESCRIPTION/s/^  [a-z].*\b(qst_\w+)\(.*/\1/p' $(1)

$(BUILD)/man/%: Documentation/man/%.rst
	@mkdir -p $(@D)
	$(RST2MAN) --strict $< $@

install-man: $(if $(RST2MAN),$(MAN_PAGES))
	$(if $(RST2MAN),,@echo "The man pages are left out: they need python3-docutils." >&2)
	@set -e; for page in $^; do \
		section=$$(awk '/^\.TH/ { gsub(/"/, ""); print $$3 }' $$page); \
		name=$${page##*/} to="$(DESTDIR)$(PREFIX)/share/man/man$$section"; \
		install -D -m 644 $$page "$$to/$$name.$$section"; \
		for link in $$($(call functions_in,Documentation/man/$$name.rst)); do \
			[ $$link = $$name ] || ln -sf $$name.$$section "$$to/$$link.$$section"; \
		done; \
	done

uninstall-man:
	rm -f $(foreach page,$(notdir $(MAN_PAGES)),"$(DESTDIR)$(PREFIX)"/share/man/man?/$(page).?)
	@for link in $$($(call functions_in,Documentation/man/*.rst)); do \
		rm -f "$(DESTDIR)$(PREFIX)/share/man/man3/$$link.3"; \
	done

html:
	@command -v $(SPHINX_BUILD) >/dev/null || { echo "This needs python3-sphinx." >&2; exit 1; }
	$(SPHINX_BUILD) -q -n -W --keep-going -E -d $(BUILD)/doctrees Documentation $(BUILD)/html

.PHONY: install-man uninstall-man html
