# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# usage: . sanitizers.sh DIRECTORY
#
# Selects the tools in $QST_BUILD. Their sanitizers report to DIRECTORY/sanitizer.PID,
# where a test that expects a tool to fail cannot overlook it.
# Leaks are not sought: qstimg leaves its memory to exit().
PATH=$(realpath "${BASH_SOURCE[0]%/*}/../../$QST_BUILD")/bin:$PATH
export ASAN_OPTIONS=log_path=$1/sanitizer:exitcode=99:detect_leaks=0:detect_stack_use_after_return=1
export UBSAN_OPTIONS=log_path=$1/sanitizer:exitcode=99:print_stacktrace=1
