/* SPDX-License-Identifier: GPL-2.0-only */
/* Wrong answers, for the thread that serves a drive. */
#ifndef FUZZ_LIAR_H
#define FUZZ_LIAR_H

#include <selftests/lib/served/served.h>

/* Each changes the model's own answer into another that the bridge will carry. */
void lie_about_identity(struct exchange *exchange);
void lie(struct exchange *exchange);

/* Make a malformed call to the bridge. Returns NULL, or what the bridge did wrong. */
const char *malformed_call(const struct exchange *exchange);

#endif
