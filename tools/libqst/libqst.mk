# SPDX-License-Identifier: LGPL-2.1-or-later
# libqst. The tools link its objects from an archive, which is not installed, so that they
# run from any directory and under any PREFIX without the dynamic linker's help.

LIBDIR		?= $(PREFIX)/lib
LIBQST_SONAME	:= libqst.so.0
LIBQST_FILE	:= libqst.so.0.0.0
LIBQST_OBJECTS	:= $(call objects_of,tools/libqst)
LIBQST_SHARED	:= $(BUILD)/lib/$(LIBQST_FILE)

tools: $(LIBQST_SHARED)

$(LIBQST_OBJECTS): override CFLAGS += -fPIC

$(BUILD)/include/qst/qst.h: | uapi/qst.h
$(BUILD)/include/qst/libqst.h: | tools/libqst/libqst.h
$(PUBLIC_HEADERS):
	@mkdir -p $(@D)
	@ln -sfr $| $@

$(LIBQST_ARCHIVE): $(LIBQST_OBJECTS)
	@mkdir -p $(@D)
	@rm -f $@
	$(AR) rcs $@ $^

$(LIBQST_SHARED): $(LIBQST_OBJECTS) tools/libqst/libqst.map
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(LIBQST_SONAME) \
		-Wl,--version-script,tools/libqst/libqst.map -o $@ $(LIBQST_OBJECTS) -pthread
	@ln -sf $(LIBQST_FILE) $(@D)/$(LIBQST_SONAME)
	@ln -sf $(LIBQST_SONAME) $(@D)/libqst.so

LIBQST_INSTALLED := $(LIBQST_FILE) $(LIBQST_SONAME) libqst.so pkgconfig/libqst.pc

# Only root can update the dynamic linker's cache, and a staged install must leave it alone.
update_linker_cache = $(if $(DESTDIR),,[ $$(id -u) != 0 ] || PATH=$$PATH:/sbin ldconfig)

install-library: $(LIBQST_SHARED)
	install -D -m 644 -t "$(DESTDIR)$(PREFIX)/include/qst" uapi/*.h tools/libqst/libqst.h
	install -D -m 755 -t "$(DESTDIR)$(LIBDIR)" $(LIBQST_SHARED)
	ln -sf $(LIBQST_FILE) "$(DESTDIR)$(LIBDIR)/$(LIBQST_SONAME)"
	ln -sf $(LIBQST_SONAME) "$(DESTDIR)$(LIBDIR)/libqst.so"
	install -D -m 644 tools/libqst/libqst.pc.in "$(DESTDIR)$(LIBDIR)/pkgconfig/libqst.pc"
	sed -i -e 's|@PREFIX@|$(PREFIX)|' -e 's|@VERSION@|$(TOOLS_VERSION)|' \
		-e 's|@LIBDIR@|$(patsubst $(PREFIX)/%,$${prefix}/%,$(LIBDIR))|' \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/libqst.pc"
	$(update_linker_cache)

uninstall-library:
	rm -f $(LIBQST_INSTALLED:%="$(DESTDIR)$(LIBDIR)/%")
	rm -rf "$(DESTDIR)$(PREFIX)/include/qst"
	$(update_linker_cache)

.PHONY: install-library uninstall-library
