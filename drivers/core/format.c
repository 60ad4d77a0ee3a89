// SPDX-License-Identifier: GPL-2.0-only
/*
 * Block size, density, buffering and compression.
 *
 * What MTIOCTOP chose for this cartridge wins over the mode's default, and with
 * neither the drive is left as it is. The drive hears only of a change. A value
 * that it refuses is not remembered, and nothing is written until it has taken
 * the values that are wanted.
 */
#include "core.h"

static int send_anyway(struct qst_tape *tape, struct qst_format format, bool density_asked)
{
	struct qst_format *now = &tape->drive.medium.format;
	int err = 0;

	/* What was read ahead is cut into blocks of the old size. */
	if (format.block_size != now->block_size && !qst_has(tape, QST_ONE_BLOCK_SIZE))
		err = qst_step_back(tape);
	err = err ?: qst_errno(qst_cmd(tape, set_format, &format, density_asked));
	if (!err)
		*now = format;
	return err;
}

static int send(struct qst_tape *tape, struct qst_format format, bool density_asked)
{
	const struct qst_format *now = &tape->drive.medium.format;

	if (!density_asked && format.block_size == now->block_size &&
	    format.buffering == now->buffering)
		return 0;
	return send_anyway(tape, format, density_asked);
}

/* What the program asks for is no change only if the drive has said so. */
static int send_asked(struct qst_tape *tape, struct qst_format format)
{
	if (tape->drive.medium.format_in_doubt && !qst_has(tape, QST_ONE_BLOCK_SIZE))
		return send_anyway(tape, format, false);
	return send(tape, format, false);
}

static int check_block_size(struct qst_tape *tape, u32 size)
{
	const struct qst_medium *medium = &tape->drive.medium;
	u32 limit = tape->drive.traits.max_transfer_bytes;

	if (size && medium->max_block && (size < medium->min_block || size > medium->max_block))
		return qst_refuse(tape, -EINVAL, "block size %u is outside the drive's %u to %u",
				  size, medium->min_block, medium->max_block);
	if (size > limit)
		return qst_refuse(tape, -EINVAL,
				  "block size %u is more than the %u that the adapter carries",
				  size, limit);
	return 0;
}

int qst_set_block_size(struct qst_tape *tape, int block_size)
{
	struct qst_format format = tape->drive.medium.format;
	int err;

	format.block_size = block_size;
	err = check_block_size(tape, block_size) ?: send_asked(tape, format);
	if (!err)
		tape->chosen.block_size = block_size;
	return err;
}

int qst_set_density(struct qst_tape *tape, int density)
{
	struct qst_format format = tape->drive.medium.format;
	int err;

	if (density < 0 || density > U8_MAX)
		return qst_refuse(tape, -EINVAL, "%d is not a density code", density);
	format.density = density;
	/* Always sent: a drive may report the cartridge's density and not its own choice. */
	err = send(tape, format, true);
	if (!err) {
		tape->chosen.density = density;
		tape->density_sent = density;
	}
	return err;
}

int qst_set_buffering(struct qst_tape *tape, int buffering)
{
	struct qst_format format = tape->drive.medium.format;

	format.buffering = buffering & 7;
	return send_asked(tape, format);
}

static int send_compression(struct qst_tape *tape, bool on)
{
	enum qst_event event = qst_cmd(tape, set_compression, on, tape->compression_algorithm);

	if (event == QST_UNSUPPORTED)
		qst_log(tape, "the drive has no compression");
	return qst_errno(event);
}

int qst_set_compression(struct qst_tape *tape, int on)
{
	int err = send_compression(tape, on & 1);

	if (!err)
		tape->chosen.compression = on & 1;
	return err;
}

static int wanted(int chosen, int by_default, bool use_default)
{
	return chosen != QST_UNKNOWN || !use_default ? chosen : by_default;
}

static int apply(struct qst_tape *tape, bool use_defaults)
{
	const struct qst_wishes *defaults = &tape->mode->defaults;
	int block_size = wanted(tape->chosen.block_size, defaults->block_size, use_defaults);
	int density = wanted(tape->chosen.density, defaults->density, use_defaults);
	struct qst_format format = tape->drive.medium.format;
	bool new_density = density != QST_UNKNOWN && density != format.density &&
			   density != tape->density_sent;
	int err;

	if (block_size != QST_UNKNOWN)
		format.block_size = block_size;
	if (new_density)
		format.density = density;
	err = check_block_size(tape, format.block_size) ?: send(tape, format, new_density);
	if (err)
		return qst_refuse(tape, err, "cannot set block size %u with density 0x%02x",
				  format.block_size, format.density);
	if (new_density)
		tape->density_sent = density;
	return 0;
}

/* A default has changed. */
int qst_apply_format(struct qst_tape *tape)
{
	return apply(tape, true);
}

/* There is a new cartridge or mode, or the drive has forgotten its settings. */
int qst_apply_for_reading(struct qst_tape *tape)
{
	int err;

	tape->density_sent = QST_UNKNOWN;
	err = apply(tape, !qst_option(tape, MT_ST_DEF_WRITES));
	if (!err && tape->default_buffering != QST_UNKNOWN)
		err = qst_set_buffering(tape, tape->default_buffering);
	if (!err && tape->chosen.compression != QST_UNKNOWN)
		err = send_compression(tape, tape->chosen.compression);
	return err ?: qst_resend_settings(tape);
}

/* Writing starts. Only at the beginning of the tape can it take a new format. */
int qst_apply_for_writing(struct qst_tape *tape)
{
	int compression = tape->mode->defaults.compression;
	int err;

	if (!qst_pos_at_beginning(&tape->pos))
		return 0;
	err = apply(tape, true);
	if (err || compression == QST_UNKNOWN || tape->chosen.compression != QST_UNKNOWN)
		return err;
	/* The data is the same either way, so a drive without compression may go on. */
	send_compression(tape, compression);
	return 0;
}
