# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Sourced in a guest that has the host's root, before its command.

# The host's own choice of a tape driver is not the guest's.
[ ! -e /etc/qst ] || rm -r /etc/qst

# Each open() of a host's file is a round trip to QEMU, which doubles the time that a short
# program takes. Touching a file copies it into the guest's memory, so do that with those
# that the tests open all the time. The guest's locale is LC_CTYPE alone for the same reason.
touch -c -a /etc/ld.so.cache /usr/lib/locale/C.utf8/LC_CTYPE \
	/usr/lib{64,/x86_64-linux-gnu}/{ld-linux-x86-64.so.2,libc.so.6,libselinux.so.1} \
	/usr/lib{64,/x86_64-linux-gnu}/{libpcre2-8.so.0,libtinfo.so.6,gconv/gconv-modules.cache} \
	/usr/bin/{bash,cat,cmp,dd,grep,head,mkdir,mktemp,mt,rm,sleep,tar,tr,qstctl,qstsim}
