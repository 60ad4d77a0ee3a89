// SPDX-License-Identifier: GPL-2.0-only
/*
 * A 32-bit program. It spaces over two blocks of the tape that is its standard
 * input, and prints where each kind of ioctl then says that it is.
 */
#include <err.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>
#include <scsi/sg.h>

_Static_assert(sizeof(long) == 4, "build with -m32");

int main(void)
{
	unsigned char read_position[10] = { 0x34 }, data[20] = {};
	struct sg_io_hdr header = {
		.interface_id = 'S',
		.dxfer_direction = SG_DXFER_FROM_DEV,
		.cmd_len = sizeof(read_position),
		.cmdp = read_position,
		.dxfer_len = sizeof(data),
		.dxferp = data,
	};
	struct mtop op = { MTFSR, 2 };
	struct mtget status;
	struct mtpos pos;

	if (ioctl(0, MTIOCTOP, &op) || ioctl(0, MTIOCGET, &status) || ioctl(0, MTIOCPOS, &pos) ||
	    ioctl(0, SG_IO, &header))
		err(1, "ioctl");
	printf("type %#lx, dsreg %#lx, file %d, block %d, address %ld, by SG_IO %d\n",
	       status.mt_type, status.mt_dsreg, status.mt_fileno, status.mt_blkno, pos.mt_blkno,
	       data[7]);
	return 0;
}
