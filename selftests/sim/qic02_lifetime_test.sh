#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: guest=icount kernels=first group=qic02 debug=no
# Several simulators, killed simulators and a host that does anything at all.
# shellcheck source=selftests/sim/qic02.sh
. "$(dirname "$0")/qic02.sh"

rmmod qst_sim_qic02 2>/dev/null
ports_before=$(echo /sys/bus/parport/devices/parport*)

# serve NAME: start a simulator that runs until NAME.stop is written. Sets $port and $pid.
serve() {
	mkfifo "$1.port" "$1.stop"
	qstsim --drive qic02 --set driver=none "$1.tap" -- \
		sh -c "echo \$QSTSIM_PORT >$1.port; read -r _ <$1.stop" &
	pid=$!
	read -r port <"$1.port"
}

several() {
	local -A ports pids

	for name in a b c d e; do
		# The oldest leaves first, which makes a gap in the numbers.
		if [ "$name" = d ]; then
			echo >a.stop
			wait "${pids[a]}"
		fi
		serve "$name"
		ports[$name]=$port pids[$name]=$pid
	done
	equal "${ports[d]}" "${ports[a]}"
	for name in b c d e; do
		QSTSIM_PORT=${ports[$name]} qic02_host clear cmd=40 "number=${ports[$name]}" write=2 \
			offline &
		pids[host$name]=$!
	done
	for name in b c d e; do
		wait "${pids[host$name]}"
		echo >"$name.stop"
		wait "${pids[$name]}"
		mv "$name.tap" t.tap
		holds "${ports[$name]}-$((ports[$name] + 1))" mark
		[ ! -e "/dev/parport${ports[$name]}" ]
	done
}
check "simulators come and go beside each other" several

# A kill in the middle of a block leaves some or all of it behind the word that
# ends the medium. That is after a whole block, and is no part of the tape.
cut_at_end_of_medium() {
	local end=$((($(stat -c %s t.tap) - 5) / 520 * 520 + 4))

	[ "$(od -An -tx4 -j "$end" -N 4 t.tap)" != " ffffffff" ] || truncate -s "$end" t.tap
}

killed() {
	local host_pid blocks

	serve t
	QSTSIM_PORT=$port qic02_host clear cmd=40 write=3 cmd=60
	QSTSIM_PORT=$port qic02_host cmd=40 number=3 us=1000 write=9999 2>host.log &
	host_pid=$!
	sleep "$1"
	kill -KILL "$pid"
	wait "$pid" || true
	echo >t.stop
	# The kill may come before the host has opened or claimed the port.
	wait "$host_pid" || has host.log "the adapter has gone|parport|ppdev"

	cut_at_end_of_medium
	blocks=$(($(stat -c %s t.tap) / 520))
	holds 0-2 mark "3-$((blocks - 1))"
	says "" "clear cmd=80 read=9 status" "b0-2 8100"
}
for delay in 0 0.15; do
	check "a simulator killed $delay s into a write leaves a valid image" killed $delay
done

noise() {
	mkblocks 0-2 mark bad3 4+4 mark >t.tap
	play "$1" "noise=$2 reset=25 clear cmd=40 write=2 offline cmd=80 read=9 status"
	equal "$said" "b0-1 8100"
	equal "$exit_status" 3
	holds 0-1 mark
}
check "noise does no lasting harm, untimed" noise "--drive qic02-full" 1
check "noise does no lasting harm, timed" noise "--drive viper --timed --set access-ns=0" 2

unload() {
	rmmod qst_sim_qic02
	equal "$(echo /sys/bus/parport/devices/parport*)" "$ports_before"
}
check "the module unloads and leaves no port" unload

finish
