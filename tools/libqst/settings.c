// SPDX-License-Identifier: LGPL-2.1-or-later
/* Settings, raw mode pages and quirks. */
#include "call.h"
#include "st.h"

static int get_setting(struct qst_drive *drive, struct qst_setting *setting)
{
	if (libqst_is_st(drive))
		return libqst_st_get_setting(drive, setting);
	return libqst_ioctl(drive, VIA_TAPE, QSTIOC_GET_SETTING, setting);
}

int qst_drive_get_setting(struct qst_drive *drive, const char *name, struct qst_setting *setting)
{
	struct qst_setting found = {};

	if (libqst_put_name(found.name, name, "setting") ||
	    libqst_explain_name(get_setting(drive, &found), name, "setting"))
		return -1;
	*setting = found;
	return 0;
}

int qst_drive_get_setting_at(struct qst_drive *drive, unsigned int index,
			     struct qst_setting *setting)
{
	*setting = (struct qst_setting){ .index = index };
	return get_setting(drive, setting);
}

int qst_drive_set_setting(struct qst_drive *drive, const char *name, int64_t value,
			  unsigned int flags)
{
	struct qst_change change = { .value = value, .flags = flags };
	int ret;

	if (libqst_put_name(change.name, name, "setting"))
		return -1;
	if (libqst_is_st(drive))
		ret = libqst_st_set_setting(drive, &change);
	else
		ret = libqst_ioctl(drive, flags ? VIA_OPEN_TAPE : VIA_TAPE, QSTIOC_SET_SETTING,
				   &change);
	return libqst_explain_name(ret, name, "setting");
}

int qst_drive_set_setting_text(struct qst_drive *drive, const char *name, const char *text,
			       unsigned int flags)
{
	struct qst_setting setting;
	int64_t value;

	if (qst_drive_get_setting(drive, name, &setting) ||
	    qst_setting_parse(&setting, text, &value))
		return -1;
	return qst_drive_set_setting(drive, name, value, flags);
}

int qst_drive_get_page(struct qst_drive *drive, struct qst_page *page)
{
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_GET_PAGE, page, "get a mode page");
}

int qst_drive_set_page(struct qst_drive *drive, const struct qst_page *page)
{
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_SET_PAGE, (void *)page, "set a mode page");
}

static int get_quirk(struct qst_drive *drive, struct qst_quirk *quirk)
{
	return libqst_call(drive, VIA_CONTROL, QSTIOC_GET_QUIRK, quirk, "show a drive's quirks");
}

int qst_drive_get_quirk(struct qst_drive *drive, const char *name, struct qst_quirk *quirk)
{
	struct qst_quirk found = {};

	if (libqst_put_name(found.name, name, "quirk") ||
	    libqst_explain_name(get_quirk(drive, &found), name, "quirk"))
		return -1;
	*quirk = found;
	return 0;
}

int qst_drive_get_quirk_at(struct qst_drive *drive, unsigned int index, struct qst_quirk *quirk)
{
	*quirk = (struct qst_quirk){ .index = index };
	return get_quirk(drive, quirk);
}

int qst_drive_set_quirk(struct qst_drive *drive, const char *name, int64_t value)
{
	struct qst_change change = { .value = value };
	int ret;

	if (libqst_put_name(change.name, name, "quirk"))
		return -1;
	ret = libqst_call(drive, VIA_CONTROL, QSTIOC_SET_QUIRK, &change, "set a drive's quirks");
	return libqst_explain_name(ret, name, "quirk");
}
