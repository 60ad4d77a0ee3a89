/* SPDX-License-Identifier: GPL-2.0-only */
/* The SCSI and ATAPI back end. Sections cited as "SCSI-2" are of ANSI X3.131-1994. */
#ifndef QST_SCSI_H
#define QST_SCSI_H

#include <linux/dma-direction.h>
#include <scsi/scsi_cmnd.h>
#include <scsi/scsi_device.h>

#include <drivers/compat.h>
#include <drivers/core/backend.h>

/* What <scsi/scsi_proto.h> knows only by a disk's name, or not at all. */
#define SSC_REWIND		REZERO_UNIT
#define SSC_LOAD_UNLOAD		START_STOP
#define SSC_LOCATE		SEEK_10
#define SSC_FORMAT_MEDIUM	FORMAT_UNIT
#define SSC_VERIFY		0x13
#define SSC_REQUEST_BLOCK	0x02	/* SCSI-1 drives, before READ POSITION */
#define SSC_SEEK_BLOCK		0x0c	/* likewise, before LOCATE */

enum ssc_space_code {
	SSC_SPACE_BLOCKS	= 0,
	SSC_SPACE_FILEMARKS	= 1,
	SSC_SPACE_SEQUENTIAL	= 2,
	SSC_SPACE_END_OF_DATA	= 3,
	SSC_SPACE_SETMARKS	= 4,
};

/* In byte 1 of a command. */
#define SSC_FIXED		BIT(0)
#define SSC_IMMEDIATE		BIT(0)
/* In byte 4 of LOAD UNLOAD. */
#define SSC_LOAD		BIT(0)
#define SSC_LOAD_AT_END		BIT(2)

/* Room for any mode or log page that the back end asks for. */
#define QST_SCSI_PAGE_BYTES	252

enum qst_scsi_pace {
	QST_SCSI_QUICK,		/* moves no tape, so it may be repeated */
	QST_SCSI_SHORT,		/* moves a little */
	QST_SCSI_LONG,		/* may cross the tape */
	QST_SCSI_ERASING,	/* may cross it once for each track */
};

struct qst_scsi_command {
	u8 cdb[16];
	enum qst_scsi_pace pace;
	enum dma_data_direction direction;	/* not looked at if there is no data */
	void *data;
	void __user *user_data;			/* the caller's own, in place of data */
	u32 len;
};

/**
 * struct qst_scsi_reply - how a command ended
 * @event: the sense as an event, before the command's own meaning is applied:
 *	any EOM is %QST_EARLY_WARNING, any medium error %QST_MEDIUM_ERROR
 * @opcode: of the command
 * @resid: bytes not transferred, as far as the adapter knows
 * @key: the sense key
 * @code: ASC in the high byte and ASCQ in the low, or 0
 * @filemark: the sense's flag
 * @end_of_medium: the sense's flag
 * @wrong_length: the sense's flag
 * @deferred: the sense is about an earlier command, and this one did not run
 * @unrun: a notice has taken the place of the command, which was not sent again
 * @has_residue: @residue is valid
 * @residue: the information field
 * @sense: as it came; zeroes if there was none
 */
struct qst_scsi_reply {
	enum qst_event event;
	u8 opcode;
	u32 resid;
	u8 key;
	u16 code;
	bool filemark;
	bool end_of_medium;
	bool wrong_length;
	bool deferred;
	bool unrun;
	bool has_residue;
	s32 residue;
	u8 sense[SCSI_SENSE_BUFFERSIZE];
};

/* Optional things that a drive lacks, by its profile or for the cartridge that is in it. */
enum qst_scsi_lack {
	QST_LACKS_BLOCK_LIMITS	= BIT(0),
	QST_LACKS_MODE_SENSE	= BIT(1),
	QST_LACKS_ADDRESSES	= BIT(2),
	QST_LACKS_OWN_ADDRESSES	= BIT(3),	/* the BT bit */
	QST_LACKS_CAPACITY_LOG	= BIT(4),
	QST_LACKS_PAGE_FORMAT	= BIT(5),	/* the PF bit */
	QST_LACKS_SILI		= BIT(6),
	QST_LACKS_SPACE_TO_END	= BIT(7),
	QST_LACKS_LOCK		= BIT(8),
	QST_LACKS_SETMARKS	= BIT(9),
	QST_LACKS_COMPRESSION	= BIT(10),
	QST_LACKS_LOADER	= BIT(11),
	QST_LACKS_IMMEDIATE_ERASE = BIT(12),
	QST_LACKS_SAVED_PAGES	= BIT(13),	/* the SP bit */
	QST_LACKS_PAGE_VALUES	= BIT(14),	/* any but the current ones */
	QST_LACKS_TAPE_COPY	= BIT(15),	/* COPY between two tapes */
	QST_LACKS_UNASKED_ADDRESSES = BIT(16),	/* only a program's own request is passed on */
};

/* The parameters of the tape capacity log; each is followed by partition 1's. */
enum qst_scsi_capacity {
	QST_CAPACITY_LEFT	= 1,
	QST_CAPACITY_WHOLE	= 3,
};

/* Where a drive keeps a bit of a command, if not in the standard's place. */
struct qst_scsi_bit {
	u8 byte;
	u8 mask;
};

/**
 * struct qst_scsi_profile - one kind of drive
 * @name: for sysfs and the log
 * @matches: is @sdev this kind?
 * @traits: for the core. What depends on the adapter is filled in at probe.
 * @lacks: from &enum qst_scsi_lack
 * @timeout_s: for each &enum qst_scsi_pace
 * @min_block: the shortest block, if @max_block is given
 * @max_block: the longest block, or 0 to ask the drive
 * @capacity_unit: the bytes in a unit of the tape capacity log, or 0 to measure that
 * @packet_bytes: a shorter command is padded to this length
 * @marks_immediate: the immediate bit of WRITE FILEMARKS
 * @select_save: the bit of MODE SELECT that saves
 * @unload_at_end: the bit of LOAD UNLOAD that goes to the far end
 * @header_page: the mode page to ask for when only the header is wanted
 * @gives_tape_density: MODE SENSE gives the density of the tape that was read,
 *	which is not to be selected
 * @pauses_at_warning: a SPACE that stops at the early warning can be continued
 * @watches_position: @ops notice for themselves that a reset has moved the tape
 * @own_attention_codes: a UNIT ATTENTION may lack the ASC 28h or 29h that the mid-layer counts
 * @state_bytes: the size of &qst_scsi.state
 * @ops: the operations that differ from the generic ones. ops.c says which may.
 * @run: stands in for qst_scsi_send(), around every command. Optional.
 * @decode_sense: amend @reply, whose standard fields are filled in, and explain
 *	it. Optional; without it the sense is taken as SCSI-2's.
 * @at_beginning: ask the drive whether its tape is there. Optional; for a drive
 *	that has no addresses.
 * @disturbed: another program may have moved the tape, or a @reset may have. Optional.
 */
struct qst_scsi_profile {
	const char *name;
	bool (*matches)(const struct scsi_device *sdev);
	struct qst_traits traits;
	u32 lacks;
	u32 timeout_s[QST_SCSI_ERASING + 1];
	u32 min_block;
	u32 max_block;
	u32 capacity_unit;
	u8 packet_bytes;
	struct qst_scsi_bit marks_immediate;
	struct qst_scsi_bit select_save;
	struct qst_scsi_bit unload_at_end;
	u8 header_page;
	bool gives_tape_density;
	bool pauses_at_warning;
	bool watches_position;
	bool own_attention_codes;
	size_t state_bytes;
	struct qst_drive_ops ops;
	enum qst_event (*run)(struct qst_drive *drive, const struct qst_scsi_command *command,
			      struct qst_scsi_reply *reply);
	void (*decode_sense)(struct qst_drive *drive, struct qst_scsi_reply *reply);
	enum qst_event (*at_beginning)(struct qst_drive *drive, bool *there);
	void (*disturbed)(struct qst_drive *drive, bool reset);
};

/**
 * struct qst_scsi_attentions - the mid-layer's counts of UNIT ATTENTIONs, as last reported
 * @nr_resets: those with ASC 29h
 * @nr_new_media: those with ASC 28h
 * @counted: the kernel has these counters, and the drive uses these codes
 */
struct qst_scsi_attentions {
	unsigned int nr_resets;
	unsigned int nr_new_media;
	bool counted;
};

/**
 * struct qst_scsi_counts - the mid-layer's counts of commands, as last seen
 * @nr_own: the back end's
 * @nr_foreign: all the others
 * @nr_confirmed: @nr_foreign when the core last had the position confirmed
 * @nr_failed: those that failed, whoever sent them
 * @counted_at: when they were last counted, in jiffies, on a host that hides its resets
 */
struct qst_scsi_counts {
	unsigned int nr_own;
	unsigned int nr_foreign;
	unsigned int nr_confirmed;
	unsigned int nr_failed;
	unsigned long counted_at;
};

/**
 * struct qst_scsi_others - what has happened since the position was last verified
 * @sent: others have sent the drive commands
 * @succeeded: one of them did, and so may have moved the tape
 * @failed: one of them failed, perhaps with a UNIT ATTENTION that nothing counts
 * @failed_unseen: and that one was not the program's own, whose sense it would have seen
 * @overlapped: one came while the back end had a command under way that moves tape
 * @paused: a host that hides its resets has had the time for one
 * @attention: the drive has given a UNIT ATTENTION of unknown meaning
 */
struct qst_scsi_others {
	bool sent;
	bool succeeded;
	bool failed;
	bool failed_unseen;
	bool overlapped;
	bool paused;
	bool attention;
};

/**
 * struct qst_scsi_last - the address that the drive last gave, and what its addresses are worth
 * @address: that address
 * @record: the core's number for it, or %QST_UNKNOWN
 * @file: likewise
 * @valid: there is one
 * @unmoved: the back end has not moved the tape since
 * @first_known: &qst_traits.first_address is from the drive
 * @varies: the drive does not give the same address everywhere
 * @counts_records: its logical addresses have followed the records passed
 * @miscounts: they have failed to
 */
struct qst_scsi_last {
	struct qst_address address;
	s64 record;
	s64 file;
	bool valid;
	bool unmoved;
	bool first_known;
	bool varies;
	bool counts_records;
	bool miscounts;
};

/**
 * struct qst_scsi_gauge - the measuring of the tape capacity log's unit
 * @written_bytes: what has been written on this cartridge
 * @start_bytes: @written_bytes when the present measurement began
 * @start_units: the capacity left by then, or 0 if none has begun
 * @unit_bytes: the smallest result
 * @nr_results: how many there have been
 */
struct qst_scsi_gauge {
	u64 written_bytes;
	u64 start_bytes;
	u32 start_units;
	u32 unit_bytes;
	unsigned int nr_results;
};

/**
 * struct qst_scsi - one drive
 * @sdev: the mid-layer's device
 * @drive: the core's; operations use the one that they are given
 * @profile: its kind
 * @state: the profile's own, zeroed at first
 * @lacks: from &enum qst_scsi_lack
 * @learnt_lacks: those of them that go with the cartridge
 * @speed: the speed field of the mode header, which a MODE SELECT must keep
 * @density: the last one that was asked for
 * @winding: an immediate command may still be running
 * @warned: the early warning came with another command than a write
 * @in_transfer: the last command that moved the tape read or wrote data
 * @writing: it wrote data, and no filemark has followed
 * @full: a write has met the early warning, and the tape has not been wound since
 * @acquainted: the program has read, written or searched the cartridge since it was checked
 * @counts_bytes: the adapter has been seen to report a residue
 * @doubt_logged: the log has said that the position cannot be confirmed
 * @settings_in_doubt: the drive may have been reset at the beginning of the tape, and told
 *	somebody else; for the next check
 * @block_size_in_doubt: the same, for the next transfer if that comes first
 * @attentions: see there
 * @counts: see there
 * @others: see there
 * @last: see there
 * @gauge: see there
 * @page: a buffer of %QST_SCSI_PAGE_BYTES that is fit for DMA
 * @words: the last sense, in words
 */
struct qst_scsi {
	struct scsi_device *sdev;
	struct qst_drive *drive;
	const struct qst_scsi_profile *profile;
	void *state;
	u32 lacks;
	u32 learnt_lacks;
	u8 speed;
	u8 density;
	bool winding;
	bool warned;
	bool in_transfer;
	bool writing;
	bool full;
	bool acquainted;
	bool counts_bytes;
	bool doubt_logged;
	bool settings_in_doubt;
	bool block_size_in_doubt;
	struct qst_scsi_attentions attentions;
	struct qst_scsi_counts counts;
	struct qst_scsi_others others;
	struct qst_scsi_last last;
	struct qst_scsi_gauge gauge;
	u8 *page;
	char words[128];
};

static inline struct qst_scsi *to_scsi(const struct qst_drive *drive)
{
	return drive->priv;
}

static inline bool qst_scsi_is_scsi1(const struct qst_scsi *scsi)
{
	return scsi->sdev->scsi_level < SCSI_2;
}

/* Eight bytes, and as many more as the last of them says. */
static inline u32 qst_scsi_sense_len(const struct qst_scsi_reply *reply)
{
	return min_t(u32, 8 + reply->sense[7], sizeof(reply->sense));
}

static inline bool qst_scsi_refused(enum qst_event event)
{
	return event == QST_REFUSED || event == QST_UNSUPPORTED;
}

/* To a command with no count, either end of the tape is only a remark. */
static inline bool qst_scsi_succeeded(const struct qst_scsi_reply *reply)
{
	return !reply->event || reply->event == QST_EARLY_WARNING || reply->event == QST_BEGINNING;
}

/* Set the profile's @bit in @command, or else the standard's. */
static inline void qst_scsi_set_bit(struct qst_scsi_command *command, struct qst_scsi_bit bit,
				    u8 standard_byte, u8 standard_mask)
{
	command->cdb[bit.mask ? bit.byte : standard_byte] |= bit.mask ?: standard_mask;
}

/* main.c */
bool qst_scsi_is(const struct scsi_device *sdev, const char *vendor, const char *model);

/* ops.c */
extern const struct qst_drive_ops qst_scsi_ops, qst_scsi_ops_uncompressed;

/* execute.c */
unsigned long qst_scsi_timeout(struct qst_drive *drive, enum qst_scsi_pace pace);
enum qst_event qst_scsi_send(struct qst_drive *drive, const struct qst_scsi_command *command,
			     struct qst_scsi_reply *reply);
enum qst_event qst_scsi_request_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);
enum qst_event qst_scsi_run(struct qst_drive *drive, const struct qst_scsi_command *command,
			    struct qst_scsi_reply *reply);

/* simple.c */
enum qst_event qst_scsi_simple(struct qst_drive *drive, const struct qst_scsi_command *command);
enum qst_event qst_scsi_query(struct qst_drive *drive, struct qst_scsi_command *command, u32 len);
enum qst_event qst_scsi_optional(struct qst_drive *drive, enum qst_event event,
				 enum qst_scsi_lack lack);
void qst_scsi_learn_lack(struct qst_scsi *scsi, enum qst_scsi_lack lack);

/* sense.c */
void qst_scsi_decode_sense(struct qst_drive *drive, struct qst_scsi_reply *reply);
__printf(3, 4) void qst_scsi_say(struct qst_drive *drive, const struct qst_scsi_reply *reply,
				 const char *fmt, ...);
__printf(3, 4) void qst_scsi_add(struct qst_drive *drive, const struct qst_scsi_reply *reply,
				 const char *fmt, ...);
void qst_scsi_explain(struct qst_drive *drive, const struct qst_scsi_reply *reply);
enum qst_event qst_scsi_sense_event(const struct qst_scsi_reply *reply);

/* transfer.c */
struct qst_result qst_scsi_read(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_write(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_read_user(struct qst_drive *drive, void __user *buf, u32 len);
struct qst_result qst_scsi_write_user(struct qst_drive *drive, const void __user *buf, u32 len);
struct qst_result qst_scsi_write_marks(struct qst_drive *drive, enum qst_unit unit, u32 count,
				       bool immediate);
enum qst_event qst_scsi_flush(struct qst_drive *drive);
struct qst_result qst_scsi_read_reverse(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_recover(struct qst_drive *drive, void *buf, u32 len);
struct qst_result qst_scsi_verify(struct qst_drive *drive, u32 count);

/* motion.c */
struct qst_result qst_scsi_space(struct qst_drive *drive, enum qst_unit unit, s32 count);
enum qst_event qst_scsi_wind(struct qst_drive *drive, enum qst_wind how, u32 slot, bool immediate);
enum qst_event qst_scsi_locate(struct qst_drive *drive, struct qst_address *address,
			       bool immediate);
enum qst_event qst_scsi_tell(struct qst_drive *drive, struct qst_address *address);
void qst_scsi_do_without_addresses(struct qst_drive *drive);
enum qst_event qst_scsi_space_sequential(struct qst_drive *drive, u32 count);
enum qst_event qst_scsi_unload_at_end(struct qst_drive *drive);

/* attention.c */
void qst_scsi_init_attentions(struct qst_scsi *scsi);
void qst_scsi_note_attention(struct qst_scsi *scsi, const struct qst_scsi_reply *reply);
bool qst_scsi_take_reset(struct qst_scsi *scsi);
bool qst_scsi_has_new_medium(const struct qst_scsi *scsi);
bool qst_scsi_take_new_medium(struct qst_scsi *scsi);

/* others.c */
bool qst_scsi_hides_resets(const struct qst_scsi *scsi);
void qst_scsi_count_others(struct qst_scsi *scsi);
void qst_scsi_count_programs(struct qst_scsi *scsi);
void qst_scsi_begin_own(struct qst_scsi *scsi);
void qst_scsi_end_own(struct qst_scsi *scsi, bool moves_tape);
struct qst_scsi_others qst_scsi_take_others(struct qst_scsi *scsi);
void qst_scsi_keep_others(struct qst_scsi *scsi, struct qst_scsi_others noted);
bool qst_scsi_disturbed(struct qst_drive *drive);

/* position.c */
bool qst_scsi_should_be_away(struct qst_drive *drive);
enum qst_event qst_scsi_tell_afresh(struct qst_drive *drive, struct qst_address *address,
				    enum qst_event (*tell)(struct qst_drive *drive,
							   struct qst_address *address));
void qst_scsi_forget_position(struct qst_drive *drive, bool reset);
enum qst_event qst_scsi_verify_place(struct qst_drive *drive);
enum qst_event qst_scsi_verify_cartridge(struct qst_drive *drive);
enum qst_event qst_scsi_verify_block_size(struct qst_drive *drive);
enum qst_event qst_scsi_verify_not_rewound(struct qst_drive *drive, bool must_prove);
enum qst_event qst_scsi_confirm(struct qst_drive *drive, enum qst_verify_reason occasion);

/* medium.c */
enum qst_event qst_scsi_check(struct qst_drive *drive, struct qst_medium *medium);
enum qst_event qst_scsi_lock(struct qst_drive *drive, bool locked);
enum qst_event qst_scsi_reserve(struct qst_drive *drive, bool reserved);

/* mode.c */
enum qst_event qst_scsi_read_format(struct qst_drive *drive, struct qst_medium *medium);
enum qst_event qst_scsi_set_format(struct qst_drive *drive, const struct qst_format *format,
				   bool density_asked);
enum qst_event qst_scsi_get_speed(struct qst_drive *drive, u8 *speed);
enum qst_event qst_scsi_set_speed(struct qst_drive *drive, u8 speed);
enum qst_event qst_scsi_mode_sense(struct qst_drive *drive, u8 page_code, u8 **page);
enum qst_event qst_scsi_mode_select(struct qst_drive *drive, u8 *page, enum qst_scsi_pace pace);
enum qst_event qst_scsi_get_page(struct qst_drive *drive, struct qst_page *page);
enum qst_event qst_scsi_set_page(struct qst_drive *drive, const struct qst_page *page);

/* knobs.c */
/* The id of a knob that is a field of a mode page. A mask above 0xff takes in the next byte. */
#define QST_FIELD(page, byte, mask)	((page) << 24 | (byte) << 16 | (mask))
/* The values of the speed field that a drive's table of speeds, its knob's id, covers. */
#define QST_NR_SPEEDS			4

enum qst_event qst_scsi_get_field(struct qst_drive *drive, const struct qst_setting_def *knob, s64 *value);
enum qst_event qst_scsi_set_field(struct qst_drive *drive, const struct qst_setting_def *knob, s64 value,
				  bool save);
enum qst_event qst_scsi_fetch_field(struct qst_drive *drive, const struct qst_setting_def *knob,
				    struct qst_page *page);
void qst_scsi_put_field(const struct qst_setting_def *knob, struct qst_page *page, u16 value);
enum qst_event qst_scsi_get_speed_knob(struct qst_drive *drive, const struct qst_setting_def *knob,
				       s64 *value);
enum qst_event qst_scsi_set_speed_knob(struct qst_drive *drive, const struct qst_setting_def *knob,
				       s64 value, bool save);
extern const struct qst_choice qst_scsi_on_off[];

/* selftest.c */
/**
 * struct qst_scsi_echo - a way to pass data through a drive's buffer
 * @len: the most data to pass
 * @out_header: the bytes before the data on its way out
 * @in_header: and on its way back
 * @exchange: send @len bytes from @out and fetch them into @in, which has room
 *	for 256 more. The headers start out zeroed.
 */
struct qst_scsi_echo {
	u32 len;
	u32 out_header;
	u32 in_header;
	enum qst_event (*exchange)(struct qst_drive *drive, const struct qst_selftest *test,
				   u8 *out, u8 *in, u32 len, struct qst_scsi_reply *reply);
};

/* The id of a buffer test whose drive has the two opcodes the other way round. */
#define QST_BUFFER_OPCODES_SWAPPED	1
/* The ids of self tests: byte 1 of SEND DIAGNOSTIC. */
#define QST_SELF_TEST			BIT(2)
#define QST_SELF_TEST_OFF_LINE		GENMASK(2, 0)

enum qst_event qst_scsi_judge_test(struct qst_drive *drive, const struct qst_scsi_reply *reply,
				   struct qst_test *report);
enum qst_event qst_scsi_echo_test(struct qst_drive *drive, const struct qst_selftest *test,
				  const struct qst_scsi_echo *echo, struct qst_test *report);
enum qst_event qst_scsi_buffer_test(struct qst_drive *drive, const struct qst_selftest *test,
				    struct qst_test *report);
enum qst_event qst_scsi_self_test(struct qst_drive *drive, const struct qst_selftest *test,
				  struct qst_test *report);

/* copy.c */
bool qst_scsi_copy_writes(const struct qst_scsi_command *command);
struct qst_result qst_scsi_copy(struct qst_drive *drive, const struct qst_copy *copy);

/* firmware.c */
enum qst_event qst_scsi_prepare_download(struct qst_drive *drive, void *image,
					 struct qst_firmware *request);
enum qst_event qst_scsi_download(struct qst_drive *drive, void *image, struct qst_firmware *request,
				 bool ends_at_once);
enum qst_event qst_scsi_firmware(struct qst_drive *drive, void *image,
				 struct qst_firmware *request);

/* pages.c */
enum qst_event qst_scsi_set_compression(struct qst_drive *drive, bool on, u8 algorithm);
enum qst_event qst_scsi_count_partitions(struct qst_drive *drive, u32 *count);
enum qst_event qst_scsi_make_partitions(struct qst_drive *drive, s32 size_mb);

/* log.c */
enum qst_event qst_scsi_log_sense(struct qst_drive *drive, u8 page_code);
bool qst_scsi_log_value(struct qst_drive *drive, u16 code, u64 *value);
void qst_scsi_log_counter(struct qst_drive *drive, u16 code, u32 unit, s64 *counter);
enum qst_event qst_scsi_counters(struct qst_drive *drive, struct qst_counters *counters);

/* capacity.c */
enum qst_event qst_scsi_capacity_log(struct qst_drive *drive);
enum qst_event qst_scsi_room(struct qst_drive *drive, struct qst_room *room);
enum qst_event qst_scsi_count_capacity(struct qst_drive *drive, struct qst_counters *counters);

/* passthrough.c */
enum qst_ioctl_effect qst_scsi_bearing(struct qst_drive *drive, unsigned int cmd, void __user *arg);
int qst_scsi_ioctl(struct qst_drive *drive, struct file *file, unsigned int cmd, void __user *arg);

/* One file a profile. */
extern const struct qst_scsi_profile qst_ctt8000_profile;
extern const struct qst_scsi_profile qst_ssc_profile;
extern const struct qst_scsi_profile qst_tdc3600_profile;
extern const struct qst_scsi_profile qst_tsz05_profile;

#endif
