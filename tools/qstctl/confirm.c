// SPDX-License-Identifier: GPL-2.0-only
/* Safeguards for operations that cannot be undone. */
#include <signal.h>
#include <stdarg.h>

#include "qstctl.h"

/* Describe what is about to be destroyed. Returns only if the user agrees, or gave --yes. */
void confirm(const char *format, ...)
{
	enum answer answer;
	va_list args;
	char *danger;

	if (request.yes)
		return;
	va_start(args, format);
	danger = escape_text(vtext_of(format, args));
	va_end(args);
	answer = ask_yes_no(text_of("qstctl: %s. Go on?", danger));
	if (answer == ANSWER_NO_TERMINAL)
		fail(ECANCELED, "%s; give --yes to go on", danger);
	if (answer == ANSWER_NO)
		fail(ECANCELED, "cancelled; nothing was done");
}

/* Block or unblock all signals. A signal that is still blocked at exit is never delivered. */
void block_signals(bool block)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(block ? SIG_BLOCK : SIG_UNBLOCK, &all, NULL);
}
