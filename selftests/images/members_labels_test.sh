#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=none
# --members on labelled tapes, made here and real.
# shellcheck source=selftests/images/members.sh
. "$(dirname "$0")/members.sh"

code=(cat)
label_bytes=80

labels() {
	printf "%-${label_bytes}s" "$@" | "${code[@]}" | blocks "$label_bytes"
}

# first_label ID NAME BLOCK_COUNT
first_label() {
	printf '%s%-17sTAPE0100010001000100 91032 00000 %06d' "$@"
}

# data_set NAME FORMAT BLOCK_LENGTH RECORD_LENGTH BLOCK_COUNT <TAPE_FILE
data_set() {
	labels "$(first_label HDR1 "$1" 0)" "$(printf 'HDR2%s%05d%05d%35s%s' "${@:2:3}" '' "${prefix-}")"
	cat
	labels "$(first_label EOF1 "$1" "$5")"
}

ansi_formats() {
	{
		printf 'one  two  three^^^^^^^' | blocks 10 2- | data_set FIXED F 10 5 2
		printf '0007one0004^0009three^^^' | blocks 12 | data_set DECIMAL D 12 9 2
		printf '00006a10006b20012cdefghi30006j^^^^^^' | blocks 12 | data_set SPANNED S 12 0 3
		printf 'xx0007onexx0007two' | blocks 9 | prefix=02 data_set PREFIX D 9 7 2
		mktape m | data_set EMPTY F 80 80 0
		printf '%-80s' HDR1NO.LABEL | blocks 80 | data_set ../LOOKS U 80 0 1
	} >in.tap
	exits 0 qstimg --json extract --members in.tap dir
	equal "$(members .path)" "file0001/FIXED file0004/DECIMAL file0007/SPANNED file0010/PREFIX \
file0013/EMPTY file0016/__/LOOKS"
	equal "$(cat dir/*/{FIXED,DECIMAL,SPANNED,PREFIX,EMPTY})" "one  two  threeonethreeabcdefghijonetwo"
	equal "$(date -ur dir/file0001/FIXED +%F)" 1991-02-01
	sums_hold dir
	exits 0 qstimg extract --members --text in.tap text
	equal "$(cat text/*/{FIXED,DECIMAL,SPANNED} | tr '\n' /)" "one  /two  /three/one//three/a/bcdefghij/"
}

ibm_formats() {
	code=(iconv -t IBM037)
	{
		printf '[one][two]' | "${code[@]}" | blocks 10 | data_set SYS1.FB F 10 5 1
		# A, then BCD in three segments, then E.
		printf '%b' '\0\16\0\0\0\5\0\0\301\0\5\1\0\302' '\0\11\0\0\0\5\3\0\303\0\0\0\0\0' \
			'\200\0\0\16\0\5\2\0\304\0\5\0\0\305' | blocks 14 | data_set SYS1.VBS V 14 9 3
	} >in.tap
	exits 0 qstimg extract --members in.tap dir
	equal "$(cat dir/*/SYS1.{FB,VBS} | iconv -f IBM037)" "[one][two]ABCDE"
	exits 0 qstimg extract --members --text in.tap text
	equal "$(cat text/*/SYS1.{FB,VBS} | xargs)" "[one] [two] A BCD E"
	exits 0 qstimg extract --members --text --code-page IBM1047 in.tap other
	equal "$(head -n 1 other/*/SYS1.FB)" $'\303\235one\302\250'
	exits 2 qstimg extract --members --text --code-page nonsense in.tap none
	exits 2 qstimg extract --text in.tap none
}

long_labels() {
	for label_bytes in 81 512 4096; do
		printf 0008text | blocks 80 | data_set LONG D 80 80 1 >in.tap
		exits 0 qstimg extract --members in.tap "$label_bytes"
		equal "$(<"$label_bytes"/file0001/LONG)" text
	done
}

vms_name_and_second_volume() {
	{
		labels "$(first_label HDR1 A_NAME_OF_MORE_TH 0)DECFILE11A" HDR2U HDR3 HDR4AN_17.TXT
		printf data | blocks 4
		labels "$(first_label EOV1 A_NAME_OF_MORE_TH 1)"
	} >in.tap
	exits 0 qstimg extract --members in.tap dir
	equal "$(<dir/file0001/A_NAME_OF_MORE_THAN_17.TXT)" data
	has err 'continues on another volume'
}

damaged_data_sets() {
	{
		printf aabbccdd | blocks 2 1:0 2:1 | data_set FIXED F 2 2 4
		printf 0005a0005b0005c | blocks 5 1:0 | data_set BAD D 5 5 3
		printf 0005a00x5b0005c | blocks 5 | data_set GARBLED D 5 5 3
		printf aabbcc | blocks 2 1- | data_set SHORT F 2 2 3
		labels "$(first_label HDR1 LAST 0)"
		printf data | blocks 4
	} >in.tap
	exits 3 qstimg --json extract --members in.tap dir
	equal "$(damaged_members)" "FIXED BAD GARBLED"
	equal "$(cat dir/*/{FIXED,BAD,GARBLED,LAST} | tr '\0' 0)" aa00c0ddacacdata
	has err 'FIXED: damaged: bad blocks 1-2'
	has err 'SHORT has 2 blocks, but its trailer label counts 3'
	has err 'LAST has no trailer label'
}

# real IMAGE STATUS [OPTION]: extract it into dir.
real() {
	exits "$2" qstimg --json extract --members --force "${@:3}" "$tapes/$1" dir
	sums_hold dir
}

# as_hetget IMAGE STATUS NAME...
as_hetget() {
	local number=0 name

	real "$1" "$2"
	equal "$(members .name)" "${*:3}"
	qstimg convert "$tapes/$1" copy.aws
	for name in "${@:3}"; do
		hetget -u copy.aws expected $((++number))
		cmp expected dir/*/"$name"
	done
	real "$1" "$2" --text
	hetget -a copy.aws expected 1
	# Hercules has a code page of its own, which agrees in all but punctuation.
	cmp <(tr -cd 'A-Za-z0-9\n' <expected) <(cat dir/*/"$3" | tr -cd 'A-Za-z0-9\n')
}

other_real_labels() {
	real ansi-512.tap 0
	equal "$(members '.name, .bytes')" "dataset0000 0"
	real hercules-bzip2.het 0
	equal "$(members .name)" ""
	real cpv-apl-long.tap 0
	equal "$(jq .member_totals.members out)" 64
	real cpv-odd-many-files.tap 0 --text
	equal "$(jq .member_totals.members out)" 25
	equal "$(wc -l <dir/file0044/stdio#h)" 61
	has dir/file0044/stdio#h $'\n#define[ \t]+EOF'
	real hp3000-store.tap 3 --text
	equal "$(members '.name, .damaged')" "SANFRAN2.CSLBUILD.SYS false DBCHECK.CM.SANFRAN2 true"
	equal "$(grep -c '^!' dir/*/SANFRAN2.CSLBUILD.SYS)" 210
	real dart-odd.tap 0 --text
	equal "$(members .name)" "REG/1/TEST.TXT REG/1/TEST2.T"
	has dir/file0002/REG/1/TEST2.T '^This is'
}

nothing_is_imagined() {
	for image in sigma-diag-no-end.tap whirlwind-double-marks.tap hercules-20k.aws; do
		exits 0 qstimg list --members "$tapes/$image"
		has out $'\n0 members, 0 damaged\n'
	done
}

check "ANSI data sets in the formats F, D, S and U" ansi_formats
check "IBM data sets in the formats FB and VBS, and their code pages" ibm_formats
check "labels that are longer than 80 bytes" long_labels
check "a long name from VMS, and a data set that continues" vms_name_and_second_volume
check "bad, garbled and missing blocks, and a missing trailer" damaged_data_sets
if [ -e "$tapes/INDEX.tsv" ]; then
	for image in mvs-labelled.aws mvs-labelled.het; do
		peer=hetmap check "$image agrees with hetget" as_hetget $image 0 \
			PYTHON.{XMI.SEQ,XMI.PDS,SEQ.XMIT,PDS.XMIT}
	done
	peer=hetmap check "ibm-label-odd.tap agrees with hetget" as_hetget ibm-label-odd.tap 3 \
		.BLP.TRACE.LINSY2
	check "real ANSI, CP-V, MPE and DART tapes give their files by name" other_real_labels
	check "no archive is found on real tapes that have none" nothing_is_imagined
else
	skip "real labelled tapes give their data sets" "there is no $tapes/INDEX.tsv"
fi
finish
