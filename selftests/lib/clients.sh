# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# For the tests that run other people's programs, unmodified, on a drive.
#
#   QST_MODELS="A B"|all  other models than the test's own
#   QST_DRIVER=st         stock st in place of qst, to tell whose fault a failure is
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

scsi_models="ssc tdc3620 tdc3640 tdc3660 tsz05 ctt8000"
qic02_models="qic02 qic02-full sidewinder viper wangtek"

# On Debian the programs were only unpacked, and go where they expect to be.
unpacked=$(realpath "$top/build/clients")
if [ -e "$unpacked/packages" ] && [ ! -e /run/clients ]; then
	mount -t overlay -o "lowerdir=$unpacked/usr:/usr" overlay /usr && touch /run/clients
fi
[ "${QST_DRIVER-}" != st ] || modprobe st

# models DEFAULT...
models() {
	if [ "${QST_MODELS-}" = all ]; then
		echo "$scsi_models $qic02_models"
	else
		echo "${QST_MODELS:-$*}"
	fi
}

is_qic02() {
	[[ " $qic02_models " == *" $1 "* ]]
}

has_variable_blocks() {
	[[ $1 == ssc || $1 == tsz05 ]]
}

# on MODEL FUNCTION [OPTION]...: run FUNCTION, with $model set, while 1.tap is played.
on() {
	# shellcheck disable=SC2046,SC2163
	export -f $(compgen -A function)
	model=$1 with_drive "$2" --drive "$1" "${@:3}" 1.tap
}
