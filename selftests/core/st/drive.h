/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A simulated ssc drive, open on its no-rewind node. Its tape starts with
 * NR_FILES files of FILE_BLOCKS blocks; block N of the tape is filled with N,
 * filemarks counted.
 */
#ifndef CORE_ST_DRIVE_H
#define CORE_ST_DRIVE_H

#include <selftests/lib/oracle/rig.h>

#define NR_FILES	3
#define FILE_BLOCKS	20
#define BLOCK_BYTES	512

#define CDB(...)	((const unsigned char [10]) { __VA_ARGS__ })

struct deck {
	struct player player;
	bool qst;
	pid_t pid;
	int fd;
};

void deck_prepare(void);
/* @setting is one for qstsim's --set, or NULL. */
void deck_start(struct deck *deck, bool qst, const char *setting);
const char *deck_stop(struct deck *deck);

/* These return 0 or a count, or -errno. */
int deck_close(struct deck *deck);
int deck_reopen(struct deck *deck, const char *prefix, const char *suffix, int flags);
int deck_ioctl(struct deck *deck, unsigned long request, void *arg);
int mt(struct deck *deck, int op, int count);
int mt_set(struct deck *deck, int request);
int mt_tell(struct deck *deck);
int put(struct deck *deck, int len);
int get(struct deck *deck, int len);
/* Read one block, and return its number. */
int next_block(struct deck *deck);
/* SG_IO. Returns the sense key after CHECK CONDITION. @len is negative for data out. */
int scsi(struct deck *deck, const unsigned char *cdb, void *data, int len);

struct mtget mt_status(struct deck *deck);

/* Run qstsim --change on the drive. */
int deck_change(struct deck *deck, const char *arguments);

/* A sysfs file of the node with @suffix, without its newline. */
const char *sysfs(struct deck *deck, const char *suffix, const char *name);
long statistic(struct deck *deck, const char *name);

/* Wait until qst has read ahead. */
bool reads_ahead(struct deck *deck);

/* An image as text: each record's length, and | for each filemark. */
const char *shape(const char *image);

/* Has a command that begins with these bytes, in hex, been sent since deck_start()? */
bool was_sent(const char *bytes);

#endif
