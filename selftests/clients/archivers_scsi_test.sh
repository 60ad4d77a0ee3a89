#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first
# shellcheck source=selftests/clients/archivers.sh
. "$(dirname "$0")/archivers.sh"

# shellcheck disable=SC2046
archivers $(models "$scsi_models")
peer=dump check "tdc3620, so slow that the ring is full at the warning: dump and restore" \
	on tdc3620 dump_volumes --timed --capacity $volume_bytes
finish
