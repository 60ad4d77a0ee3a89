// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a drive can do beyond MTIOCTOP. */
#include <errno.h>
#include <sys/mtio.h>

#include "call.h"
#include "failure.h"

static int check_size(size_t size)
{
	return (uint32_t)size == size ? 0 : libqst_fail(EINVAL, "%zu bytes are too many", size);
}

static int move(struct qst_drive *drive, unsigned long request, uint32_t count,
		struct qst_motion *result, const char *what)
{
	*result = (struct qst_motion){ .count = count };
	return libqst_call(drive, VIA_OPEN_TAPE, request, result, what);
}

static int transfer(struct qst_drive *drive, unsigned long request, const void *data, size_t size,
		    struct qst_motion *result, const char *what)
{
	*result = (struct qst_motion){ .data = (uintptr_t)data, .size = size };
	return check_size(size) ?: libqst_call(drive, VIA_OPEN_TAPE, request, result, what);
}

int qst_drive_verify(struct qst_drive *drive, uint32_t nr_blocks, struct qst_motion *result)
{
	return move(drive, QSTIOC_VERIFY, nr_blocks, result, "verify blocks in the drive");
}

int qst_drive_read_reverse(struct qst_drive *drive, void *data, size_t size,
			   struct qst_motion *result)
{
	return transfer(drive, QSTIOC_READ_REVERSE, data, size, result, "read backward");
}

int qst_drive_space_sequential(struct qst_drive *drive, uint32_t nr_filemarks,
			       struct qst_motion *result)
{
	return move(drive, QSTIOC_SPACE_SEQUENTIAL, nr_filemarks, result,
		    "space to sequential filemarks");
}

int qst_drive_write_partial(struct qst_drive *drive, const void *data, size_t size,
			    struct qst_motion *result)
{
	return transfer(drive, QSTIOC_WRITE_PARTIAL, data, size, result, "write a partial block");
}

int qst_drive_set_parameters(struct qst_drive *drive, const void *data, size_t size)
{
	struct qst_motion result;

	return transfer(drive, QSTIOC_SET_PARAMETERS, data, size, &result,
			"send a parameter block");
}

int qst_drive_copy(struct qst_drive *drive, struct qst_copy *copy)
{
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_COPY, copy, "have the drive copy");
}

int qst_drive_unload(struct qst_drive *drive, unsigned int flags)
{
	struct qst_unload unload = { .flags = flags };

	if (flags & ~(QST_UNLOAD_RETENSION | QST_UNLOAD_AT_END))
		return libqst_fail(EINVAL, "%#x has a flag that an unload does not take", flags);
	if (!flags)
		return qst_drive_operate(drive, MTOFFL, 1);
	/* Every release of the driver has this one. */
	if (flags == QST_UNLOAD_AT_END)
		return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_UNLOAD_AT_END, NULL,
				   "unload at the end of the tape");
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_UNLOAD, &unload,
			   "retension as it unloads");
}

int qst_drive_reserve(struct qst_drive *drive)
{
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_RESERVE, NULL, "reserve a drive");
}

int qst_drive_release(struct qst_drive *drive)
{
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_RELEASE, NULL, "release a drive");
}

int qst_drive_download_firmware(struct qst_drive *drive, const void *image, size_t size,
				unsigned int flags, struct qst_firmware *result)
{
	*result = (struct qst_firmware){ .data = (uintptr_t)image, .size = size, .flags = flags };
	if (check_size(size))
		return -1;
	return libqst_call(drive, VIA_OPEN_TAPE, QSTIOC_FIRMWARE, result, "download firmware");
}
