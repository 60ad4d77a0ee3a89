// SPDX-License-Identifier: GPL-2.0-only
/* The drives and their host; see drives.h. @lock covers the models and @now. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <pthread.h>
#include <scsi/sg.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mtio.h>
#include <unistd.h>

#include <selftests/lib/sim/stubs.h>
#include <tools/lib/bridge.h>
#include <tools/qstsim/scsi/commands.h>

#include "cartridge.h"
#include "drives.h"

#define NR_LEVELS		3
#define NR_DRIVES		(2 * NR_LEVELS)
#define MAX_TRANSFER_BYTES	(1 << 20)
#define WATCH_S			3600
#define MAX_COMMANDS		100000
#define SG_TIMEOUT_MS		60000
#define SERVER_PRIORITY		2

struct drive {
	struct sim_drive sim;
	struct cartridge cart;
	struct target *target;
	char address[32];
	char node[32];
	int sg_fd;
	bool stays_bound;
};

static struct drive drives[NR_DRIVES];
static struct bridge bridge;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t scanned;
static unsigned long nr_runs;
static void (*report_stuck)(const char *why);

static struct {
	struct drive *drive;
	const char *driver;
	struct trace *trace;
	uint32_t command_us;
} now;

static void trace_command(const struct target_cmd *cmd, const struct target *target)
{
	struct traced_command *entry;

	if (now.trace->nr_commands++ == MAX_COMMANDS)
		report_stuck("the driver sends commands without end");
	if (now.trace->nr_commands > TRACE_MAX_COMMANDS)
		return;
	entry = &now.trace->commands[now.trace->nr_commands - 1];
	memcpy(entry->cdb, cmd->cdb, sizeof(entry->cdb));
	memcpy(entry->sense, cmd->sense, sizeof(entry->sense));
	entry->status = cmd->status;
	entry->done = cmd->done;
	entry->at = deck_tell(&((const struct unit *)target)->deck).objects;
	entry->nr_calls = now.trace->nr_calls;
}

static void run_command(const struct qst_bridge_request *req, struct qst_bridge_reply *reply)
{
	static const enum target_direction directions[] = {
		[QST_BRIDGE_NO_DATA]	= TARGET_NO_DATA,
		[QST_BRIDGE_DATA_IN]	= TARGET_DATA_IN,
		[QST_BRIDGE_DATA_OUT]	= TARGET_DATA_OUT,
	};
	struct target *target = drives[req->target].target;
	struct target_cmd cmd = {
		.cdb_len = req->cdb_len,
		.direction = directions[req->direction],
		.data = bridge_data(req),
		.len = req->len,
	};

	memcpy(cmd.cdb, req->cdb, sizeof(cmd.cdb));
	target_execute(target, &cmd);
	wait_until(cmd.end_ns);
	if (now.trace)
		trace_command(&cmd, target);
	if (cmd.overrun) {
		reply->outcome = QST_BRIDGE_FAILED;
		return;
	}
	reply->status = cmd.status;
	reply->done = cmd.done;
	reply->sense_len = cmd.sense_len;
	memcpy(reply->sense, cmd.sense, cmd.sense_len);
}

static void serve_one(const struct qst_bridge_request *req)
{
	struct qst_bridge_reply reply = {};
	uint32_t command_us;

	pthread_mutex_lock(&lock);
	if (req->kind == QST_BRIDGE_COMMAND)
		run_command(req, &reply);
	else if (req->kind != QST_BRIDGE_ABORT)
		odd_model.reset(drives[req->target].target, TARGET_RESET_BUS);
	command_us = now.command_us;
	pthread_mutex_unlock(&lock);
	if (command_us)
		usleep(command_us);
	if (bridge_reply(&bridge, req, &reply))
		errx(1, "the bridge refuses a reply");
}

static void *serve(void *unused)
{
	struct sched_param priority = { SERVER_PRIORITY };
	struct qst_bridge_request req;

	if (pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority))
		errx(1, "cannot raise the priority of the drive's thread");
	for (;;) {
		int ret = bridge_fetch(&bridge, &req);

		if (ret && ret != -EINTR)
			errx(1, "cannot fetch from the bridge: %s", strerror(-ret));
		if (!ret && req.kind == QST_BRIDGE_SCANNED)
			sem_post(&scanned);
		else if (!ret)
			serve_one(&req);
	}
	return NULL;
}

static void *watch(void *unused)
{
	for (unsigned long nr_seen = 0;; sleep(WATCH_S)) {
		pthread_mutex_lock(&lock);
		if (now.trace && nr_runs == nr_seen)
			report_stuck("a job has not ended in an hour");
		nr_seen = nr_runs;
		pthread_mutex_unlock(&lock);
	}
	return NULL;
}

static void power_on(struct drive *drive, struct tape *tape)
{
	if (drive->target)
		target_destroy(drive->target);
	bay_put(&drive->cart, tape);
	drive->target = target_create(&odd_model, &drive->sim);
	if (!drive->target)
		exit(1);
}

static void tell_driver(const char *driver, const char *file, const struct drive *drive)
{
	char path[64];
	int fd;

	snprintf(path, sizeof(path), "/sys/bus/scsi/drivers/%s/%s", driver, file);
	fd = open(path, O_WRONLY);
	if (fd < 0 || write(fd, drive->address, strlen(drive->address)) < 0 || close(fd))
		err(1, "%s: %s", path, drive->address);
}

static void find_tape_node(struct drive *drive)
{
	char link[64], path[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/sys/bus/scsi/devices/%s/tape", drive->address);
	if (readlink(link, path, sizeof(path) - 1) < 0)
		err(1, "%s", link);
	snprintf(drive->node, sizeof(drive->node), "%.31s", basename(path));
}

static void open_generic_node(struct drive *drive)
{
	char path[PATH_MAX];
	glob_t found;

	snprintf(path, sizeof(path), "/sys/bus/scsi/devices/%s/scsi_generic/*", drive->address);
	if (glob(path, 0, NULL, &found))
		errx(1, "%s has no generic node", drive->address);
	snprintf(path, sizeof(path), "/dev/%s", basename(found.gl_pathv[0]));
	globfree(&found);
	drive->sg_fd = open(path, O_RDWR);
	if (drive->sg_fd < 0)
		err(1, "%s", path);
}

void drives_start(void (*stuck)(const char *why))
{
	static const char *const levels[NR_LEVELS] = { "level=1", "level=2", "level=3" };
	struct qst_bridge_host host = { NR_DRIVES, 1, MAX_TRANSFER_BYTES };
	int fd = open("/dev/" BRIDGE_DEVICE, O_RDWR);
	pthread_t thread;

	report_stuck = stuck;
	for (int i = 0; i < NR_DRIVES; i++) {
		drives[i].sim = (struct sim_drive){
			.index = i,
			.cart = &drives[i].cart,
			.settings = { levels[i % NR_LEVELS] },
			.nr_settings = 1,
		};
		power_on(&drives[i], NULL);
	}
	sem_init(&scanned, 0, 0);
	if (fd < 0 || bridge_create(&bridge, fd, &host) ||
	    pthread_create(&thread, NULL, serve, NULL) ||
	    pthread_create(&thread, NULL, watch, NULL))
		errx(1, "cannot create a SCSI host");
	sem_wait(&scanned);
	for (int i = 0; i < NR_DRIVES; i++) {
		snprintf(drives[i].address, sizeof(drives[i].address), "%u:0:%d:0",
			 bridge.host.host_no, i);
		open_generic_node(&drives[i]);
		find_tape_node(&drives[i]);
		drives[i].stays_bound = i >= NR_LEVELS;
		if (!drives[i].stays_bound)
			tell_driver("st", "unbind", &drives[i]);
	}
}

/* The power-on attention is taken as a scan would take it, and a cartridge comes. */
static void warm_up(struct drive *drive, struct tape *tape)
{
	struct target_cmd cmd = { .cdb = { OP_TEST_UNIT_READY }, .cdb_len = 6 };

	target_execute(drive->target, &cmd);
	bay_put(&drive->cart, tape);
}

static void reset_st(struct drive *drive)
{
	static struct tape blank;
	char path[64];
	int fd;

	pthread_mutex_lock(&lock);
	drive->sim.nr_settings = 0;
	power_on(drive, NULL);
	warm_up(drive, &blank);
	pthread_mutex_unlock(&lock);
	snprintf(path, sizeof(path), "/dev/n%s", drive->node);
	fd = open(path, O_RDONLY);
	if (fd < 0 || ioctl(fd, MTIOCTOP, &(struct mtop){ MTREW, 1 }) || close(fd))
		err(1, "%s", path);
}

const char *drive_attach(const struct job *job, const char *driver, bool stays_bound,
			 struct tape *tape, struct trace *trace)
{
	struct drive *drive = &drives[job->level - 1];

	if (stays_bound && !job->is_cold) {
		drive += NR_LEVELS;
		reset_st(drive);
	}
	pthread_mutex_lock(&lock);
	drive->sim.nr_settings = 0;
	for (int i = 0; i < job->nr_settings; i++)
		if (job->settings[i].step == AT_POWER_ON)
			drive->sim.settings[drive->sim.nr_settings++] = job->settings[i].text;
	power_on(drive, tape);
	if (!job->is_cold)
		warm_up(drive, tape);
	trace->nr_calls = 0;
	trace->nr_commands = 0;
	now = (typeof(now)){ drive, driver, trace, job->command_us };
	nr_runs++;
	pthread_mutex_unlock(&lock);

	if (!drive->stays_bound) {
		tell_driver(driver, "bind", drive);
		find_tape_node(drive);
	}
	return drive->node;
}

void drive_detach(void)
{
	drive_change_tape(NULL);
	if (!now.drive->stays_bound)
		tell_driver(now.driver, "unbind", now.drive);
	pthread_mutex_lock(&lock);
	now.trace = NULL;
	now.command_us = 0;
	pthread_mutex_unlock(&lock);
}

void drive_set(const char *setting)
{
	const char *wrong;

	pthread_mutex_lock(&lock);
	wrong = odd_model.set(now.drive->target, setting);
	pthread_mutex_unlock(&lock);
	if (wrong)
		errx(1, "%s: %s", setting, wrong);
}

void drive_change_tape(struct tape *tape)
{
	pthread_mutex_lock(&lock);
	bay_put(&now.drive->cart, tape);
	pthread_mutex_unlock(&lock);
}

int drive_send(const uint8_t *cdb, size_t cdb_len, size_t in_len)
{
	uint8_t data[UINT8_MAX], sense[TARGET_SENSE_BYTES];
	struct sg_io_hdr hdr = {
		.interface_id = 'S',
		.dxfer_direction = in_len ? SG_DXFER_FROM_DEV : SG_DXFER_NONE,
		.cmd_len = cdb_len,
		.mx_sb_len = sizeof(sense),
		.dxfer_len = MIN(in_len, sizeof(data)),
		.dxferp = data,
		.cmdp = (uint8_t *)cdb,
		.sbp = sense,
		.timeout = SG_TIMEOUT_MS,
	};

	if (ioctl(now.drive->sg_fd, SG_IO, &hdr))
		err(1, "SG_IO");
	return hdr.status || hdr.host_status ? -EIO : 0;
}
