/* SPDX-License-Identifier: GPL-2.0-only */
/* Tandberg TDC 3620, 3640 and 3660. Sections are of the TDC 3620/3640/3660 Reference Manual. */
#ifndef QST_TDC3600_H
#define QST_TDC3600_H

#include <drivers/scsi/device.h>

#define TDC_BLOCK_BYTES		512
#define TDC_PAGE_BYTES		12

/* Error class and code, in byte 14 of the sense (9.3.14.1). */
enum tdc_error {
	TDC_NO_SENSE		= 0x00,
	TDC_HARDWARE_ERROR	= 0x02,
	TDC_NOT_READY		= 0x04,
	TDC_NOT_LOADED		= 0x09,
	TDC_NO_CAPACITY		= 0x0a,
	TDC_UNCORRECTABLE	= 0x11,
	TDC_NO_RECORD		= 0x14,
	TDC_PROTECTED		= 0x17,
	TDC_CORRECTED		= 0x18,
	TDC_BAD_BLOCK		= 0x19,
	TDC_FILEMARK		= 0x1c,
	TDC_MISCOMPARE		= 0x1d,
	TDC_INVALID_COMMAND	= 0x20,
	TDC_UNIT_ATTENTION	= 0x30,
	TDC_APPEND_ERROR	= 0x33,
	TDC_READ_END		= 0x34,
};

/* The drive clears its counters when it enters a read or a write (9.3.14.2). */
enum tdc_mode {
	TDC_POSITIONING,
	TDC_READING,
	TDC_WRITING,
};

struct tdc_counters {
	u32 retries;
	u32 underruns;
};

/**
 * struct tdc - what is known of one drive
 * @mode: what it last did with the tape
 * @uncounted: it has read or written since @seen was fetched
 * @seen: its counters, as last fetched in this @mode
 * @totals: the sums of the counters for each &enum tdc_mode, on this cartridge
 * @error: the &enum tdc_error of the last command
 * @past_bot: the tape may be past BOT
 * @ambiguous_ua: a UNIT ATTENTION came with the tape past BOT, and it has not been moved since
 * @recorded: with @ambiguous_ua: the tape has been found to hold data
 * @return_to: a test has overwritten the data that the drive read ahead from this address; or 0
 * @page: the vendor page as it was last set
 * @page_set: @page is valid
 * @page_lost: the drive may have been reset since then
 */
struct tdc {
	enum tdc_mode mode;
	bool uncounted;
	struct tdc_counters seen;
	struct tdc_counters totals[TDC_WRITING + 1];
	u8 error;
	bool past_bot;
	bool ambiguous_ua;
	bool recorded;
	u32 return_to;
	u8 page[TDC_PAGE_BYTES];
	bool page_set;
	bool page_lost;
};

static inline struct tdc *to_tdc(const struct qst_drive *drive)
{
	return qst_scsi_state(drive, struct tdc);
}

/* profile.c */
struct qst_result qst_tdc_copy(struct qst_drive *drive, const struct qst_copy *copy);

/* controls.c */
extern const struct qst_controls qst_tdc_controls;

/* sense.c */
enum qst_event qst_tdc_return_to(struct qst_drive *drive, u32 block);
void qst_tdc_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);
enum qst_event qst_tdc_count(struct qst_drive *drive, struct qst_scsi_reply *reply);
void qst_tdc_forget_position(struct qst_drive *drive, bool reset);
enum qst_event qst_tdc_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			   struct qst_scsi_reply *reply);

#endif
