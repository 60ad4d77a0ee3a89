# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A tape drive that nobody here wrote: tgt's, served on loopback.

# start_tgt DIRECTORY: sets tgt_pid and tgt_url.
start_tgt() {
	local name=iqn.2000-01.invalid.qst:tape port tries
	local admin=(tgtadm --lld iscsi)

	export TGT_IPC_SOCKET=$1/tgt
	port=$(perl -MIO::Socket::INET -e \
		'print IO::Socket::INET->new(Listen => 1, LocalAddr => "127.0.0.1")->sockport')
	tgtimg --op new --device-type tape --barcode QST001 --size 256 --type data \
		--thin-provisioning --file "$1/tgt.img" >/dev/null
	tgtd -f --iscsi "portal=127.0.0.1:$port" >"$1/tgt.log" 2>&1 &
	# shellcheck disable=SC2034
	tgt_pid=$! tgt_url=iscsi://127.0.0.1:$port/$name/1
	for ((tries = 0; tries < 100; tries++)); do
		"${admin[@]}" --mode target --op show >/dev/null 2>&1 && break
		sleep 0.1
	done
	"${admin[@]}" --mode target --op new --tid 1 --targetname "$name"
	"${admin[@]}" --mode logicalunit --op new --tid 1 --lun 1 --device-type tape \
		--bstype ssc --backing-store "$1/tgt.img"
	"${admin[@]}" --mode target --op bind --tid 1 --initiator-address 127.0.0.1
}
