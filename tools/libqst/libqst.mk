# SPDX-License-Identifier: LGPL-2.1-or-later
# libqst. The tools link its objects from an archive, which is not installed, so that they
# run from any directory and under any PREFIX without the dynamic linker's help.

LIBDIR		?= $(PREFIX)/lib
LIBQST_SONAME	:= libqst.so.0
LIBQST_FILE	:= libqst.so.0.0.0
LIBQST_OBJECTS	:= $(call objects_of,tools/libqst)
LIBQST_SHARED	:= $(BUILD)/lib/$(LIBQST_FILE)

tools: $(LIBQST_SHARED)

$(LIBQST_OBJECTS): QST_CPPFLAGS += -fPIC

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
