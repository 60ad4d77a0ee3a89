// SPDX-License-Identifier: LGPL-2.1-or-later
#include "libqst.h"

const char *qst_version(void)
{
	return QST_VERSION;
}
