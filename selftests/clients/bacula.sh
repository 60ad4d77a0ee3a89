# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Bacula's btape, with the device resource of Documentation/clients.rst.
# shellcheck source=selftests/lib/clients.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/clients.sh"

# configure BLOCK_BYTES
configure() {
	local least=$1 spaces_records=no

	if has_variable_blocks "$model"; then
		mt setblk 0
		least=0 spaces_records=yes
	fi
	cat >sd.conf <<-END
	Storage { Name = sd; Working Directory = "$PWD"; Pid Directory = "$PWD" }
	Director { Name = dir; Password = "unused" }
	Messages { Name = Standard }
	Device {
	  Name = tape
	  Media Type = tape
	  Archive Device = $TAPE
	  Automatic Mount = yes
	  Removable Media = yes
	  Random Access = no
	  Minimum Block Size = $least
	  Maximum Block Size = $1
	  Block Positioning = $spaces_records
	  Backward Space Record = $spaces_records
	}
	END
}

# btape_says PHRASE...
btape_says() {
	local phrase

	for phrase; do
		grep -qF -- "$phrase" log || { echo "btape did not say '$phrase'"; false; }
	done
}

# run_btape ANSWER...: and be the operator who changes the tapes.
run_btape() {
	local line='' letter

	mkfifo keys
	exec 3<>keys
	stdbuf -o0 btape -c "$PWD/sd.conf" tape <keys 2>&1 | tee log |
	while IFS= read -rN 1 letter; do
		line+=$letter
		case $line in
		*$'\n') printf %s "$line" ;;
		'*' | *'(s/m) ') echo "${1-quit}" >&3 && set -- "${@:2}" ;;
		'Mount first'*'ready: ') qstsim --change 1.tap && echo >&3 ;;
		'Mount '*'ready: ') { [ ! -s 1.tap ] || qstsim --change 2.tap; } && echo >&3 ;;
		*) continue ;;
		esac
		line=
	done
}
