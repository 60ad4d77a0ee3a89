/* SPDX-License-Identifier: GPL-2.0-only */
/* Wrong answers, for the thread that serves a drive. */
#ifndef STRESS_FUZZ_DRIVES_BAD_REPLIES_H
#define STRESS_FUZZ_DRIVES_BAD_REPLIES_H

#include <selftests/lib/sim/server.h>

/* Each changes the model's own answer into another that the bridge will carry. */
void lie_about_identity(struct exchange *exchange);
void lie(struct exchange *exchange);

/* Make a malformed call to the bridge. Returns NULL, or what the bridge did wrong. */
const char *malformed_call(const struct exchange *exchange);

#endif
