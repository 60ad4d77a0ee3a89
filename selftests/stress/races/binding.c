// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "binding.h"

#define SCSI_DRIVER	"/sys/bus/scsi/drivers/qst_scsi/"
#define PORT_DRIVER	"/sys/bus/parport/drivers/qst_qic02/"

struct binding binding_of(const struct deck *drive)
{
	struct binding binding = { drive };
	char link[PATH_MAX], device[PATH_MAX];

	snprintf(link, sizeof(link), "/sys/class/scsi_tape/%s/device", drive->name);
	if (!realpath(link, device))
		err(1, "%s", link);
	snprintf(binding.address, sizeof(binding.address), "%.31s",
		 strrchr(device, drive->transport == QIC02 ? '.' : '/') + 1);
	return binding;
}

void binding_break(const struct binding *binding)
{
	rig_store(binding->drive->transport == QIC02 ? PORT_DRIVER "delete_port" :
		  SCSI_DRIVER "unbind", "%s", binding->address);
}

const char *binding_file(const struct binding *binding)
{
	return binding->drive->transport == QIC02 ? PORT_DRIVER "new_port" : SCSI_DRIVER "bind";
}

void binding_make(const struct binding *binding)
{
	rig_store(binding_file(binding), "%s", binding->address);
}

void module_insert(const char *name)
{
	struct utsname system;
	char path[PATH_MAX];
	int fd;

	uname(&system);
	snprintf(path, sizeof(path), "/lib/modules/%s/extra/%s.ko", system.release, name);
	fd = open(path, O_RDONLY);
	if (fd < 0 || syscall(SYS_finit_module, fd, "", 0))
		err(1, "%s", path);
	close(fd);
}

bool module_remove(const char *name)
{
	if (!syscall(SYS_delete_module, name, O_NONBLOCK))
		return true;
	if (errno != EWOULDBLOCK)
		err(1, "removing %s", name);
	return false;
}

const char *module_of(const struct deck *drive)
{
	return drive->transport == QIC02 ? "qst_qic02" : "qst_scsi";
}
