// SPDX-License-Identifier: GPL-2.0-only
/* qstctl mode --page: get or set a raw mode page. The output is valid as input. */
#include <ctype.h>
#include <fcntl.h>
#include <string.h>

#include "qstctl.h"

#define MAX_PAGE_CODE	0x3f

static const char * const values[] = {
	[QST_PAGE_CURRENT]	= "current",
	[QST_PAGE_CHANGEABLE]	= "changeable",
	[QST_PAGE_DEFAULT]	= "default",
	[QST_PAGE_SAVED]	= "saved",
};

/* Parse pairs of hex digits. Each may have 0x in front, and blanks, commas or colons between. */
static void parse_bytes(struct qst_page *page, const char *text)
{
	for (const char *at = text; *(at += strspn(at, " \t\r\n,:")); at += 2) {
		if (!strncasecmp(at, "0x", 2))
			at += 2;
		if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
			fail_usage("'%s' is not a list of bytes with two hex digits each", text);
		if (page->len == sizeof(page->data))
			fail_usage("a page has at most %zu bytes", sizeof(page->data));
		if (sscanf(at, "%2hhx", &page->data[page->len]) == 1)
			page->len++;
	}
}

void run_mode_page(struct drive *drive)
{
	uint32_t code = number_argument(request.option[OPT_PAGE], "--page", "", 0, MAX_PAGE_CODE);
	struct qst_page new = { .code = code }, page = { .code = code };
	const char *getting = text_of("get page 0x%02x", code);
	const char *setting = text_of("set page 0x%02x", code);

	page.values = keyword_argument(request.option[OPT_VALUES] ?: values[QST_PAGE_CURRENT],
				       "--values takes", values, ARRAY_SIZE(values));
	new.flags = request.option[OPT_SAVE] ? QST_CHANGE_SAVE : 0;
	for (int i = 0; i < request.nr_args; i++)
		parse_bytes(&new, request.args[i]);
	if (new.len && request.option[OPT_VALUES])
		fail_usage("--values is for showing a page, not for setting it");
	if (!new.len && (new.flags || request.nr_args))
		fail_usage("give the page's bytes");

	drive_find(drive);
	drive_require(drive, QST_CAP_MODE_PAGES, "mode pages");
	drive_open(drive, new.len ? O_RDWR : O_RDONLY);
	if (new.len) {
		confirm("a raw page can erase the tape in %s", drive->info.name);
		drive_check(drive, qst_drive_set_page(drive->handle, &new), setting);
	}
	drive_check(drive, qst_drive_get_page(drive->handle, &page), getting);
	json_put_int(report, "page", code);
	json_put_text(report, "values", values[page.values]);
	print_text("%s\n", put_hex(report, "raw", page.data, page.len));
}
