#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# shellcheck source=selftests/lib/archivers.sh
. "$(dirname "$0")/../lib/archivers.sh"

# shellcheck disable=SC2046
archivers $(models "$qic02_models")
finish
