// SPDX-License-Identifier: GPL-2.0-only
/* Every member that is damaged, left out or renamed is named, however many there are. */
#include <search.h>
#include <stdarg.h>
#include <string.h>

#include <tools/lib/terminal.h>

#include "findings.h"
#include "names.h"

#define INDENT	"       "

static bool lists_members;
static uint64_t nr_members, nr_damaged, nr_left_out, nr_losses;

/* @damaged_names is kept because a hard link shares the damage of its target. */
static struct {
	uint64_t number;
	struct json_object *members, *losses, *notes;
	bool has_members, has_more;
	void *damaged_names;
} file;

void findings_start(bool listing)
{
	lists_members = listing;
}

void findings_begin_file(uint64_t number, struct json_object *entry)
{
	file.number = number;
	if (!json_output || !entry)
		return;
	file.members = json_put_spool(entry, "members");
	file.losses = json_put_spool(entry, "losses");
	file.notes = json_put_spool(entry, "notes");
}

bool findings_end_file(void)
{
	bool complete = file.has_members && !file.has_more;

	tdestroy(file.damaged_names, free);
	memset(&file, 0, sizeof(file));
	return complete;
}

/* As a letter for the text, and as a word for JSON. */
static const char *type_of(const struct member *member)
{
	switch (member->mode & S_IFMT) {
	case S_IFREG:
		return member->target ? "hhardlink" : "-file";
	case S_IFDIR:
		return "ddirectory";
	case S_IFLNK:
		return "lsymlink";
	case S_IFCHR:
		return "cdevice";
	case S_IFBLK:
		return "bdevice";
	case S_IFIFO:
		return "pfifo";
	case S_IFSOCK:
		return "ssocket";
	default:
		return "?unknown";
	}
}

static bool get_time(const struct member *member, struct tm *tm)
{
	return member->has_time && gmtime_r(&member->time.tv_sec, tm) && tm->tm_year >= 0 &&
	       tm->tm_year < 10000 - 1900;
}

static void print_member(const struct member *member)
{
	char *name = escape_text(member->name), *target = escape_text(member->target ?: "");
	char mode[] = "rwxrwxrwx", date[32] = "";
	struct tm tm;

	for (int i = 0; mode[i]; i++)
		if (!(member->mode & (0400 >> i)))
			mode[i] = '-';
	for (int i = 0; i < 3; i++)
		if (member->mode & (S_ISUID >> i))
			mode[3 * i + 2] = (mode[3 * i + 2] == 'x' ? "sst" : "SST")[i];
	if (get_time(member, &tm))
		strftime(date, sizeof(date), "%F %R", &tm);
	print_text(INDENT "%c%-9s %12" PRIu64 "  %-16s  %s%s%s\n",
		   member->record_format ? ' ' : *type_of(member), member->record_format ?: mode,
		   member->bytes, date, name,
		   !member->target ? "" : S_ISLNK(member->mode) ? " -> " : " link to ", target);
	free(name);
	free(target);
}

static void put_member(const struct member *member, const char *damage)
{
	struct json_object *entry = json_put_object(file.members, NULL);
	char mode[8];
	struct tm tm;

	snprintf(mode, sizeof(mode), "%04o", member->mode & ALLPERMS);
	json_put_text(entry, "name", member->name);
	json_put_text(entry, "type", type_of(member) + 1);
	json_put_int(entry, "bytes", member->bytes);
	json_put_text(entry, "mode", member->record_format ? NULL : mode);
	if (get_time(member, &tm))
		json_put_time(entry, "time", member->time.tv_sec);
	else
		json_put_null(entry, "time");
	json_put_text(entry, "target", member->target);
	json_put_text(entry, "record_format", member->record_format);
	if (!lists_members)
		json_put_text(entry, "path", member->path);
	json_put_bool(entry, "damaged", damage);
	json_put_text(entry, "damage", damage);
	ranges_put(&member->bad, entry, "bad_ranges");
	json_put_text(entry, "left_out", member->left_out);
}

static void remark(const struct member *member, const char *what, const char *text)
{
	char *escaped = escape_text(text);

	if (lists_members)
		print_text(INDENT "    %s%s\n", what, escaped);
	else
		print_warning("file %" PRIu64 ": %s: %s%s", member->file, member->name, what, text);
	free(escaped);
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Returns an allocated text, or NULL if the member is sound. */
static char *damage_of(const struct member *member)
{
	char *text = NULL;

	if (member->bad.nr_blocks) {
		char *blocks = ranges_blocks_text(&member->bad);

		text = text_of("bad block%s %s", plural(member->bad.nr_blocks), blocks);
		free(blocks);
	}
	if (member->damage)
		text_append(&text, "; ", member->damage);
	if (member->target && S_ISREG(member->mode) && !member->has_data &&
	    tfind(member->target, &file.damaged_names, compare_names))
		text_append(&text, "; ", "it links to a damaged member");
	if (text && member->target && member->has_data && S_ISREG(member->mode)) {
		char *shared = text_of("%s shares its data", member->target);

		text_append(&text, "; ", shared);
		free(shared);
	}
	if (text && !tfind(member->name, &file.damaged_names, compare_names) &&
	    !tsearch(text_of("%s", member->name), &file.damaged_names, compare_names))
		fail(ENOMEM, "out of memory");
	return text;
}

static void remark_on_changes(const struct member *member)
{
	const char *inside = strchr(member->path, '/');
	bool changed;
	char *safe = name_make_safe(member->name, &changed);

	if (changed || (inside && strcmp(inside + 1, safe)))
		remark(member, "extracted as ", member->path);
	if (S_ISREG(member->mode) && member->mode & (S_ISUID | S_ISGID))
		remark(member, "", "its setuid or setgid bit is not restored");
	free(safe);
}

void findings_add_member(const struct member *member)
{
	char *damage = damage_of(member);
	/* A listing loses nothing by what an extraction would leave out. */
	bool left_out = member->left_out && !lists_members;

	if (json_output)
		put_member(member, damage);
	else if (lists_members)
		print_member(member);
	if (damage)
		remark(member, "damaged: ", damage);
	if (left_out)
		remark(member, "left out: ", member->left_out);
	if (member->path)
		remark_on_changes(member);
	nr_members++;
	nr_damaged += !!damage;
	nr_left_out += left_out;
	file.has_members = true;
	file.has_more |= damage || left_out;
	free(damage);
}

static void add_text(struct json_object *array, const char *format, va_list args)
{
	char *text = vtext_of(format, args), *escaped = escape_text(text);

	if (array)
		json_put_text(array, NULL, text);
	if (lists_members && (array || !json_output))
		print_text(INDENT "(%s)\n", escaped);
	else
		print_warning("file %" PRIu64 ": %s", file.number, text);
	file.has_more = true;
	free(escaped);
	free(text);
}

void findings_add_loss(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(file.losses, format, args);
	va_end(args);
	nr_losses++;
}

void findings_add_note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_text(file.notes, format, args);
	va_end(args);
}

bool findings_finish(void)
{
	struct json_object *totals = json_put_object(report, "member_totals");

	json_put_int(totals, "members", nr_members);
	json_put_int(totals, "damaged", nr_damaged);
	json_put_int(totals, "left_out", nr_left_out);
	json_put_int(totals, "losses", nr_losses);
	print_text("%" PRIu64 " member%s, %" PRIu64 " damaged", nr_members, plural(nr_members),
		   nr_damaged);
	if (!lists_members)
		print_text(", %" PRIu64 " left out", nr_left_out);
	if (nr_losses)
		print_text("; %" PRIu64 " other loss%s", nr_losses, nr_losses == 1 ? "" : "es");
	print_text("\n");
	return nr_damaged || nr_left_out || nr_losses;
}
