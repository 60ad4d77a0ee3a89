/* SPDX-License-Identifier: GPL-2.0-only */
/* The layers above struct adapter. An int result is an exit status unless stated otherwise. */
#ifndef QSTUSB_H
#define QSTUSB_H

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#include "adapter.h"

#define MAX_NAMED	32
#define TAPE_MODULE	"qst_scsi"
#define NO_DRIVE_ANSWERS \
	"no drive answers: check its power, cable and termination, and that its id is below 7"

/**
 * struct device_name - an argument of --device
 * @by_address: @first and @second are bus and address, not vendor and product
 * @first: the number before the separator
 * @second: the number after it
 * @port: the only port that matches, or "" for any
 */
struct device_name {
	bool by_address;
	unsigned int first;
	unsigned int second;
	char port[PORT_NAME_BYTES];
};

/* @quirks are those of --quirk. */
struct options {
	struct device_name names[MAX_NAMED];
	unsigned int nr_names;
	const char *firmware;
	bool has_quirks;
	struct quirk_changes quirks;
};

/* names.c. The first two exit if a name is invalid or matches no adapter. */
void names_add(struct options *options, const char *text);
void names_resolve(struct options *options);
bool names_include(const struct options *options, const struct device *device);
bool names_parse_id(const char *text, struct device_name *name);
/* Set @device's quirks. Returns false if it is no adapter, and nobody has said that it is. */
bool names_apply_quirks(const struct options *options, struct device *device);

/* sections.c. sections_load() returns NULL, or an allocated message about the file's mistake. */
char *sections_load(void);
/* Add what the file sets for @device to @changes, and return whether it has a section. */
bool sections_apply(const struct device *device, struct quirk_changes *changes);

/* What is behind an adapter. A later finding outweighs an earlier one. */
enum finding {
	FOUND_NOTHING,
	FOUND_OTHER,
	FOUND_TAPE,
	FOUND_FAULT,	/* the adapter is unusable */
};

/* probe.c. probe_adapter() stops when it has found @enough. */
enum finding finding_of_type(unsigned int type);
enum finding probe_adapter(struct adapter *adapter, enum finding enough);

/* await_tape.c: returns FOUND_NOTHING after a signal, or when the adapter is unplugged. */
enum finding await_tape(struct device *device);

/* watch.c: forks a process for each new adapter, which runs worker_run(). */
int watch(const struct options *options);

/* worker.c */
int worker_run(struct device *device, const struct options *options);

/* serve.c: serves until the adapter is unplugged or a signal arrives. */
int serve(struct adapter *adapter, int lock_fd);

/* unbind.c. unbind_end() waits, so the drives must be idle or removed by then. */
struct unbinding {
	pthread_t thread;
	unsigned int host_no;
	bool started;
	atomic_bool done;
};

void unbind_begin(struct unbinding *unbinding, unsigned int host_no);
void unbind_end(struct unbinding *unbinding);

/* list.c */
int list(const struct options *options);

/* targets.c */
#define TARGET_TEXT_BYTES	160
void target_text(char *text, unsigned int id, const uint8_t inquiry[INQUIRY_BYTES]);
unsigned int targets_for_each(const char *host_dir, void (*fn)(const char *text, const void *ctx),
			      const void *ctx);
/* What the kernel's driver of the adapter has found. */
enum finding targets_find(const struct device *device);

/* in_use.c */
bool in_use(const struct device *device, char *what, size_t size);

/* lockfile.c */
int lockfile_acquire(const struct device *device, bool *stale);
int lockfile_set_host(int lock_fd, unsigned int host_no, const struct adapter *adapter);
/* The quirks_text() of the qstusb that serves @device, or NULL. */
char *lockfile_quirks(const struct device *device);
void lockfile_release(const struct device *device, int lock_fd, bool clean);
bool lockfile_is_held(const struct device *device, char *host_dir, size_t size);

#endif
