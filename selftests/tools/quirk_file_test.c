// SPDX-License-Identifier: GPL-2.0-only
/* test: guest=none */
/* The syntax of the quirk file, as people type it and as editors save it. */
#include <kselftest_harness.h>

#include <tools/lib/array.h>
#include <tools/lib/quirk_file.h>

static struct quirk_file file;

static char *parse(const char *text)
{
	quirk_file_free(&file);
	return quirk_file_parse(&file, "q", text, strlen(text));
}

static bool spans(size_t start, size_t end, const char *text)
{
	return end - start == strlen(text) && !memcmp(file.text + start, text, end - start);
}

TEST(sections_have_their_lines_and_bytes)
{
	const struct quirk_section *drive, *bridge;
	const struct quirk_entry *entry;

	ASSERT_EQ(NULL, parse("# mine\n[drive]\r\nvendor = A\n# why\nSpace_Back blocks = no # x\n"
			      "\n# next\n[ Bridge ] ; y\nid = 05e3:0702"));
	ASSERT_EQ(2, file.nr_sections);
	drive = &file.sections[0];
	bridge = &file.sections[1];
	EXPECT_EQ(QUIRK_DRIVE, drive->kind);
	EXPECT_EQ(2, drive->line);
	EXPECT_EQ(2, drive->nr_entries);
	EXPECT_TRUE(spans(drive->start, drive->end,
			  "[drive]\r\nvendor = A\n# why\nSpace_Back blocks = no # x\n"));
	entry = quirk_section_find(drive, "space-back-blocks");
	ASSERT_NE(NULL, entry);
	EXPECT_STREQ("no", entry->value);
	EXPECT_EQ(5, entry->line);
	EXPECT_TRUE(spans(entry->start, entry->end, "Space_Back blocks = no # x\n"));
	EXPECT_EQ(NULL, quirk_section_find(drive, "id"));
	EXPECT_EQ(QUIRK_BRIDGE, bridge->kind);
	EXPECT_EQ(8, bridge->line);
	EXPECT_TRUE(spans(bridge->start, bridge->end, "[ Bridge ] ; y\nid = 05e3:0702"));
}

TEST(each_spelling_gives_its_value)
{
	static const char * const cases[][2] = {
		{ "[drive]\nname=A B", "A B" },
		{ "\ufeff[drive]\r\n\tname\t=\tA B \r\n", "A B" },
		{ "# caf\xe9\r[drive]\rname = A B\r", "A B" },
		{ "[drive]\nname: 05e3:0702", "05e3:0702" },
		{ "[drive]\nname\u00a0=\u00a0A\u00a0B\u00a0# c", "A B" },
		{ "[drive]\nname = \u201cA B\u201d", "A B" },
		{ "[drive]\nname = \" A #;=' \" # \"c\"", " A #;=' " },
		{ "[drive]\nname = '1/4\"'", "1/4\"" },
		{ "[drive]\nname = \"\"", "" },
		{ "[drive]\nname = A;c", "A" },
		{ "[drive]\nname = A ; name = B", "A" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *error = parse(cases[i][0]);

		ASSERT_EQ(NULL, error)
			TH_LOG("%s", error);
		ASSERT_EQ(1, file.nr_sections);
		ASSERT_EQ(1, file.sections->nr_entries);
		EXPECT_STREQ("name", file.sections->entries->name);
		EXPECT_STREQ(cases[i][1], file.sections->entries->value);
	}
}

TEST(each_mistake_is_named_with_its_line)
{
	static const char * const cases[][2] = {
		{ "\na = 1", "q:2: a is in no section" },
		{ "[tape]", "q:1: there is no section [tape]" },
		{ "[]", "q:1: there is no section []" },
		{ "[drive", "q:1: the heading has no ']'" },
		{ "[drive] a = 1", "q:1: unexpected 'a = 1'" },
		{ "[drive]\r\na-b = 1\r\nA_B = 1", "q:3: A_B is already set in line 2" },
		{ "[drive]\rid 05e3:0702", "q:2: 'id 05e3:0702' is not an entry" },
		{ "[drive]\n= 1", "q:2: '= 1' is not an entry" },
		{ "[drive]\na = # c", "q:2: a has no value" },
		{ "[drive]\na = \"1", "q:2: the value has no closing \"" },
		{ "[drive]\na = 1\"", "q:2: the value '1\"' contains \"" },
		{ "[drive]\na = \"1\" 2", "q:2: unexpected '2'" },
		{ "[drive]\na = 1 b = 2", "q:2: the value '1 b = 2' contains =" },
		{ "[drive]\na = 1; b = 2", "q:2: ';' makes a comment of 'b = 2'" },
		{ "[drive]\na = 1#2", "q:2: put a blank before a comment's '#'" },
		{ "[drive]\na = 1 // c", "q:2: '//' starts no comment" },
		{ "[drive]\na\u2013b = 1", "q:2: byte 0xe2 after 'a' is not printable ASCII" },
		{ "[drive]\na = \x93z\x94", "q:2: byte 0x93 after '' is not printable ASCII" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *error = parse(cases[i][0]);

		ASSERT_NE(NULL, error)
			TH_LOG("accepted: %s", cases[i][0]);
		EXPECT_EQ(error, strstr(error, cases[i][1]))
			TH_LOG("%s", error);
		EXPECT_EQ(0, file.nr_sections);
		free(error);
	}
}

TEST(utf16_is_rejected)
{
	static const char little[] = "\xff\xfe#\0\n\0", big[] = "\0#\0\n";

	EXPECT_NE(NULL, strstr(quirk_file_parse(&file, "q", little, sizeof(little) - 1), "UTF-16"));
	EXPECT_NE(NULL, strstr(quirk_file_parse(&file, "q", big, sizeof(big) - 1), "UTF-16"));
}

TEST(a_missing_file_is_empty_and_an_unreadable_one_an_error)
{
	EXPECT_EQ(NULL, quirk_file_read(&file, "/nonexistent/quirks.conf"));
	EXPECT_EQ(0, file.nr_sections);
	EXPECT_STREQ("", file.text);
	EXPECT_STREQ("/: Is a directory", quirk_file_read(&file, "/"));
	EXPECT_STREQ("/dev/zero: a quirk file has at most 256 KiB",
		     quirk_file_read(&file, "/dev/zero"));
}

TEST(the_environment_names_another_file)
{
	setenv("QST_QUIRKS", "mine", 1);
	EXPECT_STREQ("mine", quirk_file_path());
	setenv("QST_QUIRKS", "", 1);
	EXPECT_STREQ("/etc/qst/quirks.conf", quirk_file_path());
}

TEST(yes_and_no)
{
	static const char * const words[] = { "No", "YES", "off", "on", "false", "True", "0", "1" };
	bool value;

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		ASSERT_TRUE(quirk_parse_bool(words[i], &value));
		EXPECT_EQ(i % 2, value);
	}
	EXPECT_FALSE(quirk_parse_bool("", &value));
	EXPECT_FALSE(quirk_parse_bool("2", &value));
}

TEST_HARNESS_MAIN
