#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# test: kernels=first
# shellcheck source=selftests/clients/archivers.sh
. "$(dirname "$0")/archivers.sh"

# shellcheck disable=SC2046
archivers $(models "$qic02_models")
finish
