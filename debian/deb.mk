# SPDX-License-Identifier: GPL-2.0-only
# The packages are built in a copy of the tree, for debhelper cleans and writes
# where it runs, and leaves its results in the directory above.

DEB_DIR	:= $(BUILD)/deb
AS_ROOT	 = $(if $(filter 0,$(shell id -u)),,sudo)

deb:
	@dpkg-checkbuilddeps || { $(AS_ROOT) apt-get -qq update && \
		$(AS_ROOT) apt-get -qq -y --no-install-recommends build-dep ./; }
	rm -rf $(DEB_DIR)
	mkdir -p $(DEB_DIR)/source
	cp -R $(filter-out build $(BUILD),$(wildcard *)) $(DEB_DIR)/source
	cd $(DEB_DIR)/source && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage --build=binary --no-sign
	rm -r $(DEB_DIR)/source
	@ls $(DEB_DIR)/*.deb

.PHONY: deb
