# SPDX-License-Identifier: GPL-2.0-only
# From the "obj-" line of each Kbuild, that module's line in dkms.conf.
/^obj-/ {
	name = $NF
	directory = FILENAME
	sub(/\.o$/, "", name)
	sub(/\/Kbuild$/, "", directory)
	option = match($0, /CONFIG_[A-Z0-9_]+/) ? substr($0, RSTART, RLENGTH) : "CONFIG_MODULES"
	print "qst_module", name, directory, option
}
