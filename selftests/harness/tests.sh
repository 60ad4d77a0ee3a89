# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Finds test files and reads their "test:" lines. Source it at the top of the tree.
# Documentation/testing.rst describes the keys.
shopt -s extglob

# files_of NAME: the test files that a subject, a SUBJECT/PREFIX or a path stands for.
files_of() {
	local name=${1#selftests/} file files

	name=${name%/}
	case $name in
	*_test.c | *_test.sh) files=("selftests/$name") ;;
	*/*_test) files=("selftests/$name".{c,sh}) ;;
	*/*) files=("selftests/$name"_*test.{c,sh}) ;;
	*) files=("selftests/$name"/*_test.{c,sh}) ;;
	esac
	for file in "${files[@]}"; do
		[ ! -f "$file" ] || echo "$file"
	done
}

# read_declaration FILE: fills the array "declared" from the "test:" lines among its first five.
read_declaration() {
	local line word lines more words=()

	declare -gA declared
	declared=([guest]=plain [kernels]=all [timeout]=900 [group]='' [needs]='' [long]=''
		[debug]='' [sanitize]='')
	mapfile -t -n 5 lines <"$1"
	for line in "${lines[@]}"; do
		[[ $line == @('#'|'/*')' test: '* ]] || continue
		read -ra more <<<"${line%'*/'}"
		words+=("${more[@]:2}")
	done
	if [ ${#words[@]} = 0 ]; then
		echo "$1 has no 'test:' line in its first five; see Documentation/testing.rst." >&2
		return 1
	fi
	for word in "${words[@]}"; do
		case $word in
		guest=@(none|own|plain) | guest=@(icount|smp|tgt|usb)?(,tgt|,usb)) ;;
		kernels=@(all|first|last|since-[0-9]*) | timeout=+([0-9]) | @(group|needs)=?*) ;;
		debug=@(yes|no|only) | @(long|sanitize)=yes) ;;
		*)
			echo "$1: '$word' is not valid in a 'test:' line." >&2
			return 1
			;;
		esac
		declared[${word%%=*}]=${word#*=}
	done
}

# guest_options FILE: the options of harness/run that give the file its guest.
guest_options() {
	read_declaration "$1" || return
	case ${declared[guest]} in
	none | own | plain) echo ;;
	*) echo "--${declared[guest]//,/ --}" ;;
	esac
}

# program_of FILE: what to execute. The programs of C files are built under $QST_BUILD.
program_of() {
	if [[ $1 == *.c ]]; then echo "${QST_BUILD:-build}/${1%.c}"; else echo "$1"; fi
}
