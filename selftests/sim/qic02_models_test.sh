#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=qic02 debug=no
# Optional commands, and the quirks of each model.
# shellcheck source=selftests/sim/qic02.sh
. "$(dirname "$0")/qic02.sh"

full="--drive qic02-full"

optional_spacing() {
	mkblocks 0-1 mark 2 mark 3-4 mark >t.tap
	says "$full" "clear cmd=89 status cmd=81 cmd=85 cmd=81 status cmd=b2 status \
		cmd=a8 status cmd=88 read=9 status cmd=ac status cmd=8d cmd=8c read=9 status \
		cmd=84 read=9 clear cmd=a3 status cmd=40 number=5 write=1 cmd=72" \
		"86a8 8100 8100 8100 r4 r3 8100 8100 r0 86a8 b0-1 0000"
	holds 0-1 mark 2 mark 3-4 mark 5 mark mark
}
check "qic02-full spaces and reads both ways" optional_spacing

partial_block() {
	says "$full" "clear cmd=42 cmd=01 cmd=02 put=258 cmd=40 number=1 write=1 cmd=60" ""
	mkblocks 0-1 mark >expected.tap
	dd if=/dev/zero of=expected.tap bs=1 seek=262 count=254 conv=notrunc
	cmp t.tap expected.tap
}
check "a partial block is padded" partial_block

extended_status() {
	mkblocks 0 mark 1-2 mark >t.tap
	says "$full" "clear cmd=a0 clear cmd=80 read=9 clear cmd=c1 take=6 cmd=c2 cmd=c4 take=6 \
		cmd=48 number=1 put=6 cmd=11 cmd=25 cmd=ca cmd=e0 take=64 status" \
		"b1-2 020000020000 000200001100 11$(printf '%0126d' 0) 0088"
	holds
	reports parameter_block $((0x010203040506))
	reports command_ca 1
	says "$full --set quirks=test-in-status,test-fails" "clear cmd=c2 counters" "0088 0021 0000"
}
check "extended status, self tests and the parameter block" extended_status

formats() {
	says "--drive viper" "clear cmd=26 status cmd=28 status cmd=60" "00c8 0088"
	reports wrote_qic120 1
	says "--drive wangtek" "clear cmd=27 cmd=40 status cmd=29 cmd=60" "00c8"
	reports wrote_qic150 1
}
check "a format that the drive lacks, or cannot write, is refused" formats

viper() {
	says "--drive viper" "clear cmd=40 write=3 cmd=21 cmd=a3 status cmd=ae take=6 \
		cmd=ad cmd=00 cmd=00 cmd=02 cmd=80 read=1 clear cmd=ad cmd=00 cmd=01 cmd=00 status" \
		"0082 000000000004 b2 86a0"
	holds 0-2 mark
	says "--drive viper --set quirks=address-from-1" \
		"clear cmd=ae take=6 cmd=ad cmd=00 cmd=00 cmd=02 cmd=80 read=1 cmd=21 status" \
		"000000000001 b1 0088"
}
check "viper seeks, tells, and rewinds out of a transfer" viper

wangtek() {
	mkblocks 0 mark 1-3 mark 4 mark >t.tap
	says "--drive wangtek" "clear cmd=a0 clear status status cmd=80 read=2 cmd=80 read=1 \
		cmd=a0 clear cmd=21 cmd=a0 clear cmd=a3 status cmd=80 read=1 clear \
		cmd=21 cmd=a3 status cmd=80 status" "1212 0000 b1-2 b1 86a2 b4 86a2 86a0"
	says "--drive wangtek --fault eject=0" "clear cmd=80 status" "e000"
	play "--drive wangtek" "clear cmd=80 status lines status lines"
	equal "$said $broke" "00c0 [E] 00c0 [R] command-in-read"
	says "--drive wangtek --capacity 512" \
		"clear cmd=40 write=1 clear cmd=60 lines status cmd=21 cmd=a0 status" "[E] 8900 8900"
}
check "wangtek has junk status, restarts files and loses the end" wangtek

sidewinder() {
	says "--drive sidewinder --capacity 512" "-onl cmd=c0 take=6 us=400 lines us=130 lines \
		us=100 lines +onl -onl lines +onl us=3000000 lines load=c0 drive=1 +req finish \
		take=6 cmd=40 write=9 clear cmd=40 write=9 clear cmd=40 write=9 clear \
		cmd=60 cmd=21 cmd=80 read=4 get=512 lines" \
		"008900000000 [R] [] [R] [R] [] 008800000000 wrote1 wrote2 wrote2 b0-3 [E]"
	says "" "clear -onl lines +onl cmd=80 read=4 get=512 lines" "[] b0-3 [D]"
}
check "sidewinder's READY bounces and sticks, and its filemark is prompt" sidewinder

other_readings() {
	mkblocks 0-2 mark >t.tap
	says "--set quirks=status-in-transfer" "clear cmd=80 read=1 status read=9" "b0 0000 b1-2"
	says "--set quirks=status-interrupted" "status status" "! 0089"
	says "--set quirks=slow-reset" "reset=25 lines lap ready lap=1000 status" "[] t5 0089"
	says "$full --set quirks=append-only" "clear cmd=81 cmd=40 write=9 status" "wrote1 8488"
	holds 0-2 mark
	says "--set quirks=early-mark-fails" "clear cmd=40 write=1 cmd=60 status" "8488"
	says "--drive wangtek --set quirks=no-junk-status" "clear cmd=60 status" "0000"
}
check "quirks can be added and taken away" other_readings

bad_settings() {
	local qstsim=(qstsim --drive qic02 --set driver=none)

	fails "no quirk 'ready'" "${qstsim[@]}" --set quirks=marginal,ready t.tap -- true
	fails "pins from 1 to 17" "${qstsim[@]}" --set stuck-low=18 t.tap -- true
	fails "both low and high" "${qstsim[@]}" --set stuck-low=3 --set stuck-high=3 t.tap -- true
	fails "two data, two control" "${qstsim[@]}" --set crossed=1,2 t.tap -- true
	fails "at most 100000" "${qstsim[@]}" --set access-ns=1M t.tap -- true
	fails "of one model" "${qstsim[@]}" t.tap --drive viper u.tap -- true
}
check "a bad setting is refused by name" bad_settings

finish
