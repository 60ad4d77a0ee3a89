/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a back end supplies for the ioctls of <uapi/qst.h>, through
 * &qst_traits.controls. The rules of drive.h hold here too.
 *
 * Before any of these is called the core has checked permissions and reserved
 * fields, and stopped the stream. For those that move tape it has also checked
 * that there is a cartridge and brought the head to the program's position;
 * afterwards it follows the head from the result. A hook that is NULL, or that
 * gives %QST_UNSUPPORTED, is EOPNOTSUPP. Say why with qst_explain() whenever
 * something is refused: the user sees those words.
 */
#ifndef QST_CONTROLS_H
#define QST_CONTROLS_H

#include <uapi/qst.h>

#include "drive.h"

/**
 * struct qst_knob - one setting. The core checks a value against it before @set.
 * @name: lower case, with hyphens; permanent
 * @unit: or NULL
 * @help: under 128 bytes
 * @flags: from &enum qst_setting_flag; %QST_SETTING_WRITABLE follows from @set
 * @min: the least
 * @max: the most
 * @choices: ending in an empty name; or NULL
 * @id: the back end's own, such as where the value is in a page
 * @get: fetch the value
 * @set: change it, or else change nothing. The core calls it again after a
 *	reset. With %QST_SETTING_DESTROYS the core has rewound, and takes the tape
 *	to be blank, in partition 0 and at its beginning afterwards.
 */
struct qst_knob {
	const char *name;
	const char *unit;
	const char *help;
	u32 flags;
	s64 min;
	s64 max;
	const struct qst_choice *choices;
	unsigned long id;
	enum qst_event (*get)(struct qst_drive *drive, const struct qst_knob *knob, s64 *value);
	enum qst_event (*set)(struct qst_drive *drive, const struct qst_knob *knob, s64 value,
			      bool save);
};

/**
 * struct qst_selftest - one of the drive's own tests
 * @name: lower case, with hyphens; permanent
 * @help: under 128 bytes
 * @flags: from &enum qst_test_flag. With %QST_TEST_MOVES_TAPE the core rewinds
 *	before and after. Without it, the test must leave the position alone.
 * @id: the back end's own
 * @run: fill in @report's verdict, text and raw. A test that finds a fault has
 *	still been run, and gives %QST_OK.
 * @needs_rawio: it acts on other devices too, so it takes CAP_SYS_RAWIO
 */
struct qst_selftest {
	const char *name;
	const char *help;
	u32 flags;
	unsigned long id;
	enum qst_event (*run)(struct qst_drive *drive, const struct qst_selftest *test,
			      struct qst_test *report);
	bool needs_rawio;
};

/**
 * struct qst_controls - a drive's extras; any member may be NULL
 * @densities: the names of its densities, ending in an empty name
 * @only_densities: it takes no others
 * @knobs: its settings, ending in a NULL name. The core adds density,
 *	block-size, buffering, compression, ring-size and capacity itself.
 * @tests: its tests, ending in a NULL name
 * @collect: bring &qst_drive.soft_errors and underruns up to date, if the drive
 *	can be asked just now
 * @counters: fill in what the drive knows, counted since the cartridge was
 *	loaded (&qst_drive.nr_cartridges changes then). The rest is -1, but for
 *	the bytes and the uncorrected blocks, which the core has filled in. It may
 *	be called in the middle of a write, and must not end it.
 * @get_page: fetch a raw mode page
 * @set_page: send one; the core reads the format again afterwards
 * @test_port: look at the adapter, whatever state the drive is in
 * @recover: give the oldest block that the drive took and has not written, as
 *	read() would; %QST_END_OF_DATA when there are no more. Called after a write
 *	error. Without it, see &qst_traits.buffer_bytes.
 * @verify: check @count blocks; done is the good ones, and a bad one is passed
 * @read_reverse: as read(), backward
 * @space_sequential: go forward past the first @count filemarks in a row
 * @write_partial: write a block shorter than the block size
 * @set_parameters: send the parameter block
 * @copy: carry out @copy; done counts the other device's blocks
 * @firmware: check everything, then unless it is a dry run download @image, and
 *	fill in the revisions with qst_escape(). qst_interrupted() is false
 *	throughout. Afterwards the core checks the drive as if it were new.
 * @unload_at_end: unload at the far end of the tape
 * @reserve: reserve the drive, or release it
 */
struct qst_controls {
	const struct qst_choice *densities;
	bool only_densities;
	const struct qst_knob *knobs;
	const struct qst_selftest *tests;
	enum qst_event (*collect)(struct qst_drive *drive);
	enum qst_event (*counters)(struct qst_drive *drive, struct qst_counters *counters);
	enum qst_event (*get_page)(struct qst_drive *drive, struct qst_page *page);
	enum qst_event (*set_page)(struct qst_drive *drive, const struct qst_page *page);
	enum qst_event (*test_port)(struct qst_drive *drive, struct qst_port *port);
	struct qst_result (*recover)(struct qst_drive *drive, void *buf, u32 len);
	struct qst_result (*verify)(struct qst_drive *drive, u32 count);
	struct qst_result (*read_reverse)(struct qst_drive *drive, void *buf, u32 len);
	enum qst_event (*space_sequential)(struct qst_drive *drive, u32 count);
	struct qst_result (*write_partial)(struct qst_drive *drive, void *buf, u32 len);
	enum qst_event (*set_parameters)(struct qst_drive *drive, const u8 *bytes, u32 len);
	struct qst_result (*copy)(struct qst_drive *drive, const struct qst_copy *copy);
	enum qst_event (*firmware)(struct qst_drive *drive, void *image,
				   struct qst_firmware *request);
	enum qst_event (*unload_at_end)(struct qst_drive *drive);
	enum qst_event (*reserve)(struct qst_drive *drive, bool reserved);
};

void qst_escape(char *to, size_t size, const void *from, size_t len);
void qst_identify(struct qst_drive *drive, const u8 *vendor, const u8 *product,
		  const u8 *revision);
void qst_explain_raw(struct qst_drive *drive, const void *bytes, size_t len);

#endif
