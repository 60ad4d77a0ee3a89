/* SPDX-License-Identifier: GPL-2.0-only */
/* The program's parts above the adapter. Each int is an exit status unless said otherwise. */
#ifndef QSTUSB_H
#define QSTUSB_H

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#include "adapter.h"

#define MAX_NAMED	32
#define TAPE_MODULE	"qst_scsi"

/**
 * struct name - an argument of --device
 * @by_address: @first and @second are bus and address, not vendor and product
 * @first: before the separator
 * @second: behind it
 * @port: the only port that is meant, or ""
 */
struct name {
	bool by_address;
	unsigned int first;
	unsigned int second;
	char port[PORT_NAME_BYTES];
};

struct options {
	struct name names[MAX_NAMED];
	unsigned int nr_names;
	const char *firmware;
};

/* names.c. The ints are 0, or -1 after saying why not. */
int names_add(struct options *options, const char *text);
int names_resolve(struct options *options);
bool names_include(const struct options *options, const struct device *device);

/* watch.c: gives each adapter that comes a process, which runs work(). */
int watch(const struct options *options);

/* work.c */
int work(const struct device *device, const char *firmware);

/* serve.c: until the adapter goes, or a signal comes. */
int serve(struct adapter *adapter, int lease);

/* unbind.c. unbind_end() waits, so the drives must be done with or gone by then. */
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

/* in_use.c */
bool in_use(const struct device *device, char *what, size_t size);

/* lease.c */
int lease_take(const struct device *device, bool *abandoned);
int lease_set_host(int lease, unsigned int host_no);
void lease_end(const struct device *device, int lease, bool in_order);
bool lease_held(const struct device *device, char *host_dir, size_t size);

#endif
