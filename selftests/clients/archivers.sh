# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154,SC2016
# The cases that archivers_scsi_test.sh and archivers_qic02_test.sh run on each model.
# shellcheck source=selftests/lib/clients.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/clients.sh"

# A TDC's volume takes up to 128 KiB more, as much as the ring holds at the warning.
export files=$TMPDIR/files volume_bytes=100k
mkdir -p "$files/a/sub" "$files/b"
head -c 30001 /dev/urandom >"$files/a/one"
head -c 777 /dev/urandom >"$files/a/sub/two"
ln -sf one "$files/a/link"
head -c 250000 /dev/urandom >"$files/b/large"
mke2fs -qF -t ext2 -d "$files" "$TMPDIR/disk" 1M >/dev/null

position() {
	[[ $(mt status) =~ File\ number=(-?[0-9]+),\ block\ number=(-?[0-9]+) ]]
	echo "${BASH_REMATCH[1]}/${BASH_REMATCH[2]}"
}

tar_archives() {
	tar c -C "$files" a/sub
	tar c -C "$files" -b 64 a
	mt asf 1
	tar x -b 64
	diff -r a "$files/a"
}

tar_appends() {
	mt setblk 0
	tar c -C "$files" a/one
	mt rewind
	tar r -C "$files" a/sub a/link
	mt rewind
	tar x
	diff -r a "$files/a"
}

tar_volumes() {
	tar c -M -F 'qstsim --change --capacity $volume_bytes $TAR_VOLUME.tap' -C "$files" b
	[ -s 2.tap ]
	qstsim --change 1.tap
	tar x -M -F 'qstsim --change $TAR_VOLUME.tap'
	cmp b/large "$files/b/large"
}

tar_remote() {
	local remote=(--rsh-command="$PWD/rsh" -f "localhost:$TAPE")

	printf '#!/bin/sh\nexec rmt\n' >rsh
	chmod +x rsh
	tar c "${remote[@]}" -C "$files" a
	mt rewind
	tar x "${remote[@]}"
	diff -r a "$files/a"
}

cpio_archive() {
	(cd "$files" && find a | cpio -o -B -H crc -O "$TAPE")
	mt rewind
	cpio -i -d -B -I "$TAPE"
	diff -r a "$files/a"
}

# dump calls its script between volumes, and restore before the first one too.
# There are two volumes: across three, dump -a loses data under st too. The first
# must end well before the 310 KiB do: dump gives up if its last records meet the end.
# restore 0.4b49 cannot read a volume that ends inside a record, under st either. So the
# two blocks that a QIC-02 drive takes after its early warning complete the tenth record.
dump_volume_bytes() {
	if is_qic02 "$1"; then echo 99k; else echo $volume_bytes; fi
}

dump_volumes() {
	cat >next <<-END
	#!/bin/sh
	cd "$PWD"
	echo >>volumes
	qstsim --change \$(wc -l <volumes).tap
	END
	chmod +x next
	echo >volumes
	dump -0 -a -F "$PWD/next" -f "$TAPE" "$TMPDIR/disk"
	[ -s 2.tap ]
	: >volumes
	mkdir restored
	(cd restored && restore -r -F "$OLDPWD/next" -f "$TAPE")
	diff -r -x lost+found -x restoresymtable restored "$files"
}

dd_and_mt() {
	local size

	! has_variable_blocks "$model" || mt setblk 0
	for size in 512 2048 10240; do
		dd if="$files/b/large" of="$TAPE" bs=$size count=3 status=none
	done
	equal "$(position)" 3/0
	mt rewind
	mt fsr 2
	mt bsr 1
	dd if="$TAPE" bs=512 status=none | cmp - <(head -c 1536 "$files/b/large" | tail -c 1024)
	mt fsf 2
	mt bsfm 2
	equal "$(position)" 2/0
	dd if="$TAPE" bs=10k status=none | cmp - <(head -c 30720 "$files/b/large")
	mt eod
	dd if="$files/a/one" of="$TAPE" bs=1k count=1 status=none
	mt weof
	equal "$(position)" 5/0
	mt asf 3
	dd if="$TAPE" bs=1k status=none | cmp - <(head -c 1024 "$files/a/one")
	mt offline
}

tapestat_counts() {
	local name read_kib written_kib tries=20

	exec 3< <(exec tapestat -y 1)
	trap 'kill $!' EXIT
	while ((tries--)); do
		dd if=/dev/zero of="$TAPE" bs=10k count=5 status=none
		while read -r name _ _ read_kib written_kib _ <&3; do
			[ "$name" != "${TAPE#/dev/n}" ] || break
		done
		equal "$name $read_kib" "${TAPE#/dev/n} 0"
		[ "$written_kib" = 0 ] || return 0
	done
	false
}

identified() {
	local vendor product

	case $model in
	ssc) vendor=QSTSIM product="SCSI-2 TAPE" ;;
	tdc*) vendor=TANDBERG product=" TDC 3600" ;;
	tsz05) vendor=DEC product=TSZ05 ;;
	ctt8000) vendor=CONNER product="CTT 8000" ;;
	esac
	lsscsi | grep -E "tape +$vendor +$product.* /dev/${TAPE#/dev/n} *$"
	sg_inq "$TAPE" | grep "Product identification: $product"
	cat >stinit.def <<-END
	manufacturer=$vendor model="$product" {
	can-bsr
	mode1 blocksize=512
	mode2 blocksize=512 sysv=1
	}
	END
	stinit -v -f stinit.def "$TAPE" 2>&1 | tee output
	grep -qi "can't\|error" output && false
	equal "$(<"/sys/class/scsi_tape/${TAPE#/dev/}l/default_blksize")" 512
	mt -f "${TAPE}l" stshowoptions | grep -w sysv
}

# archivers MODEL...
archivers() {
	for model; do
		check "$model: tar" on "$model" tar_archives
		check "$model: tar -M" on "$model" tar_volumes --capacity $volume_bytes
		peer=rmt check "$model: tar through rmt" on "$model" tar_remote
		check "$model: cpio" on "$model" cpio_archive
		peer=dump check "$model: dump and restore" \
			on "$model" dump_volumes --capacity "$(dump_volume_bytes "$model")"
		check "$model: dd and mt" on "$model" dd_and_mt
		peer=tapestat check "$model: tapestat" on "$model" tapestat_counts
		if has_variable_blocks "$model"; then
			check "$model: tar -r" on "$model" tar_appends
		else
			echo "# $model: no tar -r, since it cannot write over the end of an archive"
		fi
		if is_qic02 "$model"; then
			echo "# $model: no lsscsi, sg_inq or stinit, since it is no SCSI device"
		else
			check "$model: lsscsi, sg_inq and stinit" on "$model" identified
		fi
	done
}
