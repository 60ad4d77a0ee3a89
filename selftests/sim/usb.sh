# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# shellcheck source=selftests/lib/tap.sh
. "$(dirname "$0")/../lib/tap.sh"

host=$top/build/selftests/sim/programs/usb_host
# Virtual time races ahead while a file is first read, so do that now.
modprobe st
cat "$host" "$(command -v qstsim)" >/dev/null

# Steps of programs/usb_host.c. Each drive powers up with a unit attention.
ready=cbw:0:0:0:000000000000
write=cbw:400:0:0:0a0000040000
read=cbw:400:80:0:080000040000
rewind=cbw:0:0:0:010000000000
recover='put:21:ff:0 clear'
command=put:21:0:0
cbi_reset=$command:1d04ffffffffffffffffffff
start2='load:e600 await put:40:5a:1 put:40:5a:2'

# play 'ADAPTER [SETTING|OPTION|IMAGE]...' STEPS ANSWERS [RULE]
# The host must get ANSWERS, and break RULE once and no other.
play() {
	local word options=() status=0 words steps

	read -ra words <<<"adapter=$1"
	read -rd '' -a steps <<<"$2" || true
	for word in "${words[@]}"; do
		[[ $word == -* || $word != *=* ]] || options+=(--set)
		options+=("$word")
	done
	qstsim --set usb-host=none --report report.json "${options[@]}" a.tap -- \
		"$host" "${steps[@]}" >answers || status=$?
	equal "$(<answers)" "${3:+$3 }."
	grep -F "\"violated\": { ${4:+\"$4\": 1 }}" report.json || { cat report.json; false; }
	equal $status $((${4:+3} + 0))
}
