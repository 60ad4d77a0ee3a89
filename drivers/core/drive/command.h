/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef QST_DRIVE_COMMAND_H
#define QST_DRIVE_COMMAND_H

#include "tape.h"

static inline bool qst_can_flush(const struct qst_tape *tape)
{
	return tape->drive.ops->flush;
}

static inline bool qst_can_verify_position(const struct qst_tape *tape)
{
	return tape->drive.ops->verify_position;
}

enum qst_event qst_cmd_check(struct qst_tape *tape, struct qst_medium *medium);
enum qst_event qst_cmd_poll(struct qst_tape *tape);
bool qst_cmd_saw_foreign_command(struct qst_tape *tape);
enum qst_event qst_cmd_verify_position(struct qst_tape *tape, enum qst_verify_reason reason);
void qst_cmd_forget_medium(struct qst_tape *tape);
enum qst_event qst_cmd_tell(struct qst_tape *tape, struct qst_address *address);
s64 qst_cmd_ask_record(struct qst_tape *tape);
enum qst_event qst_cmd_flush(struct qst_tape *tape);
void qst_cmd_flush_within_write(struct qst_tape *tape);
struct qst_result qst_cmd_read(struct qst_tape *tape, void *buf, u32 len);
struct qst_result qst_cmd_read_user(struct qst_tape *tape, void __user *buf, u32 len);
struct qst_result qst_cmd_write(struct qst_tape *tape, void *buf, u32 len);
struct qst_result qst_cmd_write_user(struct qst_tape *tape, const void __user *buf, u32 len);
struct qst_result qst_cmd_write_partial(struct qst_tape *tape, void *block, u32 len);
struct qst_result qst_cmd_write_marks(struct qst_tape *tape, enum qst_unit unit, u32 count,
				      bool immediate);
struct qst_result qst_cmd_space(struct qst_tape *tape, enum qst_unit unit, s32 count);
enum qst_event qst_cmd_wind(struct qst_tape *tape, enum qst_wind how, u32 slot, bool immediate);
enum qst_event qst_cmd_locate(struct qst_tape *tape, struct qst_address address, bool immediate);
struct qst_result qst_cmd_verify(struct qst_tape *tape, u32 count);
struct qst_result qst_cmd_read_reverse(struct qst_tape *tape, void *buf, u32 len);
enum qst_event qst_cmd_space_sequential(struct qst_tape *tape, u32 count);
struct qst_result qst_cmd_copy(struct qst_tape *tape, const struct qst_copy *copy, bool writes);
struct qst_result qst_cmd_recover(struct qst_tape *tape, void *buf, u32 len);
enum qst_event qst_cmd_set_format(struct qst_tape *tape, const struct qst_format *format,
				  bool density_asked);
enum qst_event qst_cmd_set_compression(struct qst_tape *tape, bool on, u8 algorithm);
enum qst_event qst_cmd_lock(struct qst_tape *tape, bool locked);
enum qst_event qst_cmd_count_partitions(struct qst_tape *tape, u32 *count);
enum qst_event qst_cmd_make_partitions(struct qst_tape *tape, s32 size_mb);
enum qst_event qst_cmd_room(struct qst_tape *tape, struct qst_room *room);
enum qst_event qst_cmd_collect(struct qst_tape *tape);
enum qst_event qst_cmd_counters(struct qst_tape *tape, struct qst_counters *counters);
enum qst_event qst_cmd_health(struct qst_tape *tape, struct qst_health *health);
enum qst_event qst_cmd_get_page(struct qst_tape *tape, struct qst_page *page);
enum qst_event qst_cmd_set_page(struct qst_tape *tape, const struct qst_page *page);
enum qst_event qst_cmd_get_setting(struct qst_tape *tape, const struct qst_setting_def *def,
				   s64 *value);
enum qst_event qst_cmd_set_setting(struct qst_tape *tape, const struct qst_setting_def *def,
				   s64 value, bool save);
enum qst_event qst_cmd_selftest(struct qst_tape *tape, const struct qst_selftest *test,
				struct qst_test *report);
enum qst_event qst_cmd_test_port(struct qst_tape *tape, struct qst_port *port);
enum qst_event qst_cmd_set_parameters(struct qst_tape *tape, const u8 *bytes, u32 len);
enum qst_event qst_cmd_firmware(struct qst_tape *tape, void *image, struct qst_firmware *request);
enum qst_event qst_cmd_unload(struct qst_tape *tape, u32 flags);
enum qst_event qst_cmd_reserve(struct qst_tape *tape, bool reserved);
bool qst_cmd_get_quirk(struct qst_tape *tape, struct qst_quirk *quirk);
void qst_cmd_set_quirk(struct qst_tape *tape, u32 index, s64 value);
enum qst_ioctl_effect qst_cmd_ioctl_effect(struct qst_tape *tape, unsigned int cmd,
					   void __user *arg);
int qst_cmd_ioctl(struct qst_tape *tape, struct file *file, unsigned int cmd, void __user *arg);

#endif
