#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=usb needs=dummy_hcd,usb_f_fs,usbmon
# Each rule of the simulated USB adapters fires, with its consequence.
# shellcheck source=selftests/sim/usb.sh
. "$(dirname "$0")/usb.sh"

# rule RULE HOW ADAPTER STEPS ANSWERS
rule() {
	check "$1: $2" play "$3" "$4" "$5" "$1"
	tested+=" $1"
}

rule cbw-invalid "short, and stalls until the reset" usb-bot \
	"out:55534243 csw $ready $recover $ready csw" "stall stall 1/0"
rule cbw-invalid "no signature" usb-bot "fill:1f csw" stall
rule cbw-reserved flags usb-bot "cbw:0:40:0:000000000000 csw" stall
rule cbw-reserved "no command" usb-bot "cbw:0:0:0 csw" stall
rule cbw-lun "one LUN" usb-bot "cbw:0:0:1:000000000000 csw" stall
rule cbw-lun eUSCSI euscsi "put:41:c:1 cbw:0:0:8:000000000000 csw" timeout
rule overlap Bulk-Only usb-bot "$ready $ready clear $recover $ready csw" 0/0
rule overlap CBI usb-cbi "$command:000000000000 $command:000000000000 int" timeout
rule overlap CB usb-cb "$command:120000002400 $command:000000000000" ""
for fault in phase-error=2/0 wrong-tag=tag short-status=#c wrong-signature=signature; do
	rule no-recovery "${fault%=*}" "usb-bot usb-fault=${fault%=*}:00:1" \
		"$ready csw $ready csw" "${fault#*=} stall"
done
rule no-recovery CBI "usb-cbi usb-fault=phase-error:00:1" \
	"$command:000000000000 int $command:000000000000 int" "0002 timeout"
rule data-length Bulk-Only usb-bot "$write fill:10 csw" stall
rule data-length CBI usb-cbi "$command:0a0000040000 fill:10 int" 0002
rule request "GET MAX LUN" usb-bot get:a1:fe:0:2 stall
rule request CBI usb-cbi put:21:0:1:000000000000 stall
rule request eUSCSI euscsi put:40:c:1 stall
rule request "5Ah out of order" "usb2xchange usb-quirks=warm" put:40:5a:2 stall
rule transfer-size Genesys genesys "cbw:8001:80:0:080000800100 in:8001" timeout
rule transfer-size "only unplugging helps" "usb2xchange usb-quirks=warm,no-needs-init" \
	"cbw:10000:80:0:080001000000 in:10000 reset $ready unplug plug await $ready csw" \
	"timeout timeout 03f3:2003 2/0"
rule packet-length Bulk-Only "usb-atapi --drive ctt8000" "$ready csw" timeout
rule packet-length CBI "usb-cbi --drive ctt8000" "$command:000000000000 int" timeout
rule no-init eUSCSI euscsi "$ready csw" timeout
rule no-init Adaptec "usb2xchange usb-quirks=warm" "put:40:5a:1 $ready csw" timeout
rule target-id eUSCSI euscsi "put:41:c:1 cbw:0:0:70:000000000000 csw" timeout
rule target-id Adaptec "usbxchange usb-quirks=warm" "cbw:0:0:8:000000000000 csw" timeout
rule format-list Adaptec "usbxchange usb-quirks=warm" "cbw:201:0:0:041000000000 fill:201" timeout
rule no-firmware command usbxchange "$ready csw" timeout
rule no-firmware request usb2xchange put:40:5a:1 stall
rule firmware-halt "the other model's register" usbxchange put:40:a0:e600:01 ""
rule firmware-record "wrong data" usb2xchange \
	"put:40:a0:e600:01 put:40:a0:20:000102030405060708090a0b0c0d0e00" ""
rule firmware-record "wrong address" usb2xchange \
	"put:40:a0:e600:01 put:40:a0:21:000102030405060708090a0b0c0d0e0f" ""
rule firmware-start "one record short" usb2xchange load:e600:27 ""
rule inquiry-length "37 bytes" "usb-bot usb-quirks=inquiry-36" "cbw:25:80:0:120000002500 in:25" \
	timeout
rule report-luns "any" "usb-bot usb-quirks=luns-hang" \
	"cbw:10:80:0:a00000000000000000100000 in:10" timeout
rule cdb-lun "the disk" "usb-bot usb-quirks=disk" \
	"get:a1:fe:0:1 cbw:0:0:1:000000000000 csw cbw:0:0:1:002000000000 csw" "01 0/0 timeout"
rule transfer-size "241 sectors of a disk" "usb-bot usb-quirks=disk" \
	"cbw:1e200:80:1:2800000000000000f100 in:200" timeout
rule all-devices U2SCX "usb-bot usb-quirks=u2scx b.tap" \
	"get:c1:e6:0:8 cbw:0:0:1:000000000000 csw cbw:0:0:2:000000000000 csw" \
	"0001ffffffffffff 1/0 timeout"
rule no-pause "the status at once" "usb-bot usb-quirks=needs-pause" "$ready csw" 1/0

all_tested() {
	equal "$(tr ' ' '\n' <<<"${tested# }" | sort -u)" \
		"$(grep -ohP 'report_violation\("\K[^"]+' "$top"/tools/qstsim/usb/*.c | sort -u)"
}
check "no rule is left out" all_tested
finish
