# SPDX-License-Identifier: GPL-2.0-only
subdir-ccflags-y += -I$(src)

obj-m += $(patsubst $(src)/%Kbuild,%,$(wildcard $(src)/drivers/core/Kbuild \
	$(filter-out $(src)/drivers/core/Kbuild,$(wildcard $(src)/drivers/*/Kbuild $(src)/drivers/sim/*/Kbuild))))
