// SPDX-License-Identifier: GPL-2.0-only
/*
 * A USB host that does as it is told, right or wrong, through usbfs. Each
 * argument is a step, with its numbers in hex:
 *
 *   cbw:LEN:FLAGS:LUN:CDB	send a CBW, with the next tag
 *   out:BYTES, fill:LEN	send those bytes, or LEN bytes of 55h
 *   in:LEN, csw, int		read bulk IN, a CSW or the interrupt pipe
 *   put:TYPE:CODE:VALUE[:BYTES]	a control write
 *   get:TYPE:CODE:VALUE:LEN	a control read
 *   clear, reset		clear both bulk pipes; reset the port
 *   load:CPUCS[:COUNT]		send $QSTSIM_FIRMWARE, or its first records
 *   unplug, plug		signal qstsim, which is the parent
 *   await			wait for the next enumeration, and print the id
 *
 * What is read is printed, in hex or as "#LEN" if it is long; a CSW as
 * "STATUS/RESIDUE"; and a failure as stall, timeout or gone.
 */
#include <endian.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/usb/ch9.h>
#include <linux/usbdevice_fs.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define TIMEOUT_MS	500
#define POLL_US		10000
#define MAX_POLLS	1000
#define LONG_BYTES	16
#define CBW_BYTES	31
#define CSW_BYTES	13
#define REQUEST_LOAD	0xa0

static uint8_t data[0x20000];
static unsigned int bulk_in, bulk_out, interrupt_in, address;
static uint32_t tag;
static int fd = -1;

static unsigned int attribute(const char *name, const char *format)
{
	unsigned int value = 0;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s%s", getenv("QSTSIM_USB_PORT"), name);
	file = fopen(path, "r");
	if (file && fscanf(file, format, &value) != 1)
		value = 0;
	if (file)
		fclose(file);
	return value;
}

static void find_endpoints(void)
{
	ssize_t len = read(fd, data, sizeof(data));

	for (uint8_t *at = data; at < data + len; at += at[0]) {
		const struct usb_endpoint_descriptor *endpoint = (void *)at;

		if (at[1] == USB_DT_INTERFACE &&
		    ((struct usb_interface_descriptor *)at)->bAlternateSetting)
			return;
		if (at[1] != USB_DT_ENDPOINT)
			continue;
		if (usb_endpoint_is_bulk_in(endpoint))
			bulk_in = endpoint->bEndpointAddress;
		else if (usb_endpoint_is_bulk_out(endpoint))
			bulk_out = endpoint->bEndpointAddress;
		else
			interrupt_in = endpoint->bEndpointAddress;
	}
}

static void open_next_device(void)
{
	unsigned int interface = 0, polls = 0;
	char path[PATH_MAX];

	while (attribute("/devnum", "%u") == address || !attribute(":1.0/bNumEndpoints", "%x") ||
	       attribute("/devnum", "%u") == address) {
		if (++polls > MAX_POLLS)
			errx(EXIT_FAILURE, "no new device");
		usleep(POLL_US);
	}
	address = attribute("/devnum", "%u");
	snprintf(path, sizeof(path), "/dev/bus/usb/%03u/%03u", attribute("/busnum", "%u"), address);
	fd = open(path, O_RDWR);
	if (fd < 0 || ioctl(fd, USBDEVFS_CLAIMINTERFACE, &interface))
		err(EXIT_FAILURE, "%s", path);
	find_endpoints();
}

static int checked(int ret)
{
	if (ret >= 0)
		return ret;
	if (errno == EPIPE)
		printf("stall ");
	else if (errno == ETIMEDOUT)
		printf("timeout ");
	else if (errno == ENODEV || errno == ESHUTDOWN || errno == EPROTO)
		printf("gone ");
	else
		printf("%s ", strerrorname_np(errno));
	return ret;
}

static int transfer(unsigned int endpoint, unsigned int len)
{
	struct usbdevfs_bulktransfer bulk = { endpoint, len, TIMEOUT_MS, data };

	return checked(ioctl(fd, USBDEVFS_BULK, &bulk));
}

static int control(uint8_t type, uint8_t code, uint16_t value, void *bytes, uint16_t len)
{
	struct usbdevfs_ctrltransfer request = { type, code, value, 0, len, TIMEOUT_MS, bytes };

	return checked(ioctl(fd, USBDEVFS_CONTROL, &request));
}

static void show(int len)
{
	if (len < 0)
		return;
	if (!len || len > LONG_BYTES)
		printf("#%x", len);
	for (int i = 0; i < len && len <= LONG_BYTES; i++)
		printf("%02x", data[i]);
	putchar(' ');
}

static unsigned int number(char **step, unsigned int otherwise)
{
	return *step ? strtoul(strsep(step, ":"), NULL, 16) : otherwise;
}

static unsigned int bytes(const char *hex, uint8_t *to)
{
	unsigned int len = 0;

	while (hex && hex[2 * len] && sscanf(hex + 2 * len, "%2hhx", &to[len]) == 1)
		len++;
	return len;
}

static void send_cbw(char *step)
{
	uint32_t words[] = { 0, htole32(++tag), htole32(number(&step, 0)) };

	memset(data, 0, CBW_BYTES);
	memcpy(data, words, sizeof(words));
	memcpy(data, "USBC", sizeof(words[0]));
	data[12] = number(&step, 0);
	data[13] = number(&step, 0);
	data[14] = bytes(step, &data[15]);
	transfer(bulk_out, CBW_BYTES);
}

static void read_csw(void)
{
	int len = transfer(bulk_in, CSW_BYTES);
	uint32_t words[3];

	if (len < 0)
		return;
	memcpy(words, data, sizeof(words));
	if (len != CSW_BYTES)
		printf("#%x ", len);
	else if (memcmp(data, "USBS", sizeof(words[0])))
		printf("signature ");
	else if (le32toh(words[1]) != tag)
		printf("tag ");
	else
		printf("%x/%x ", data[12], le32toh(words[2]));
}

static void set_cpucs(uint16_t cpucs, uint8_t halt)
{
	control(USB_TYPE_VENDOR, REQUEST_LOAD, cpucs, &halt, 1);
}

static void load_firmware(char *step)
{
	unsigned int cpucs = number(&step, 0), count = number(&step, UINT_MAX);
	FILE *file = fopen(getenv("QSTSIM_FIRMWARE"), "r");
	struct {
		uint32_t len, address, type;
		uint8_t data[16];
	} record;

	if (!file)
		err(EXIT_FAILURE, "firmware");
	set_cpucs(cpucs, 1);
	set_cpucs(cpucs, 1);
	while (count-- && fread(&record, sizeof(record), 1, file) && !record.type)
		control(USB_TYPE_VENDOR, REQUEST_LOAD, le32toh(record.address), record.data,
			le32toh(record.len));
	set_cpucs(cpucs, 1);
	set_cpucs(cpucs, 0);
	fclose(file);
}

static void request(char *step, bool is_read)
{
	unsigned int type = number(&step, 0), code = number(&step, 0), value = number(&step, 0);

	if (is_read)
		show(control(type, code, value, data, number(&step, 0)));
	else
		control(type, code, value, data, bytes(step, data));
}

static void take_step(char *step)
{
	const char *name = strsep(&step, ":");

	if (!strcmp(name, "cbw")) {
		send_cbw(step);
	} else if (!strcmp(name, "out")) {
		transfer(bulk_out, bytes(step, data));
	} else if (!strcmp(name, "fill")) {
		memset(data, 0x55, sizeof(data));
		transfer(bulk_out, number(&step, 0));
	} else if (!strcmp(name, "in")) {
		show(transfer(bulk_in, number(&step, 0)));
	} else if (!strcmp(name, "csw")) {
		read_csw();
	} else if (!strcmp(name, "int")) {
		show(transfer(interrupt_in, 2));
	} else if (!strcmp(name, "put") || !strcmp(name, "get")) {
		request(step, !strcmp(name, "get"));
	} else if (!strcmp(name, "clear")) {
		checked(ioctl(fd, USBDEVFS_CLEAR_HALT, &bulk_in));
		checked(ioctl(fd, USBDEVFS_CLEAR_HALT, &bulk_out));
	} else if (!strcmp(name, "reset")) {
		checked(ioctl(fd, USBDEVFS_RESET));
	} else if (!strcmp(name, "load")) {
		load_firmware(step);
	} else if (!strcmp(name, "unplug") || !strcmp(name, "plug")) {
		kill(getppid(), strcmp(name, "plug") ? SIGUSR1 : SIGUSR2);
		usleep(POLL_US);
	} else if (!strcmp(name, "await")) {
		open_next_device();
		printf("%04x:%04x ", attribute("/idVendor", "%x"), attribute("/idProduct", "%x"));
	} else {
		errx(2, "there is no step '%s'", name);
	}
}

int main(int argc, char **argv)
{
	open_next_device();
	for (int i = 1; i < argc; i++)
		take_step(argv[i]);
	puts(".");
	return 0;
}
