// SPDX-License-Identifier: GPL-2.0-only
/* Define the tracepoints. */
#define CREATE_TRACE_POINTS
#include "drive/trace.h"
