// SPDX-License-Identifier: GPL-2.0-only
/*
 * Bytes at random would seldom get past the first check, so a lie is either the
 * truth with a few changes, or made up in the right shape.
 */
#include <endian.h>
#include <errno.h>
#include <scsi/scsi.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>

#include <selftests/lib/random.h>
#include "bad_replies.h"

#define ATA_16			0x85
#define INQUIRY_VERSION		2
#define INQUIRY_VENDOR		8
#define INQUIRY_REVISION	32
#define INQUIRY_BYTES		36
#define SENSE_LENGTH		7
#define SENSE_BYTES		96
#define TDC_ERROR		14

static void put_be32(uint8_t *at, uint32_t value)
{
	value = htobe32(value);
	memcpy(at, &value, sizeof(value));
}

static void scribble(uint8_t *bytes, size_t len)
{
	for (size_t i = 0; i < len; i++)
		bytes[i] = one_in(2) ? 0 : odd_number(16);
}

/* The first byte stays, since another kind of device is another driver's. */
void lie_about_identity(struct exchange *exchange)
{
	struct qst_bridge_reply *reply = &exchange->reply;

	if (reply->done < INQUIRY_BYTES || exchange->req.cdb[1] & 1)
		return;
	mangle(data + INQUIRY_REVISION, INQUIRY_BYTES - INQUIRY_REVISION);
	if (one_in(2))
		data[INQUIRY_VERSION] = below(8);
	if (one_in(2))
		mangle(data + 1, INQUIRY_VENDOR - 1);
	if (one_in(4))
		mangle(data + INQUIRY_VENDOR, INQUIRY_REVISION - INQUIRY_VENDOR);
	if (one_in(4))
		reply->done = 1 + below(exchange->req.len);
}

static int32_t count_of(const struct qst_bridge_request *req)
{
	return (int8_t)req->cdb[2] * 0x10000 + req->cdb[3] * 0x100 + req->cdb[4];
}

/* SPC's information and stream descriptors, and SAT's ATA registers. */
static void make_descriptors(struct exchange *exchange, uint8_t key, uint16_t code)
{
	uint8_t *sense = exchange->reply.sense;
	size_t len = 8;

	memset(sense, 0, sizeof(exchange->reply.sense));
	memcpy(sense, (uint8_t []){ 0x72 + one_in(4), key, code >> 8, code }, 4);
	while (len < SENSE_BYTES && (len == 8 || !one_in(3))) {
		uint8_t type = exchange->req.cdb[0] == ATA_16 ? 9 : PICK(0, 0, 4, 4, 9, 0x80);
		uint8_t size = one_in(4) ? below(SENSE_BYTES) : type == 4 ? 2 : type ? 12 : 10;

		sense[len] = type;
		sense[len + 1] = size;
		scribble(sense + len + 2, size);
		if (!type) {
			sense[len + 2] = 0x80;
			put_be32(sense + len + 8, odd_number(count_of(&exchange->req)));
		}
		len += 2 + size;
	}
	sense[SENSE_LENGTH] = len - 8;
	exchange->reply.sense_len = len;
}

static void make_sense(struct exchange *exchange)
{
	uint8_t key = one_in(4) ? below(16) : PICK(NO_SENSE, NO_SENSE, NO_SENSE, RECOVERED_ERROR,
						   MEDIUM_ERROR, BLANK_CHECK, ILLEGAL_REQUEST);
	uint16_t code = PICK(0, 0, 0, 1, 2, 3, 4, 5, 0x17, 0x0401, 0x1100, 0x2000, 0x2400, 0x2800,
			     0x2900, 0x2a01, 0x3a00, 0x5000, 0x6600, 0x8400, 0xffff);
	struct qst_bridge_reply *reply = &exchange->reply;

	answer_sense(exchange, PICK(0, 0, 0x20, 0x40, 0x80, 0x60, 0xc0, 0xf0) | key, code,
		     odd_number(count_of(&exchange->req)));
	if (one_in(6) || exchange->req.cdb[0] == ATA_16) {
		make_descriptors(exchange, key, code);
		return;
	}
	reply->sense[0] = PICK(0xf0, 0xf0, 0xf0, 0xf0, 0x70, 0xf1, 0x71);
	if (one_in(2)) {
		reply->sense_len = PICK(32, 61, SENSE_BYTES, QST_BRIDGE_SENSE_BYTES);
		reply->sense[SENSE_LENGTH] = reply->sense_len - 8;
		scribble(reply->sense + 8, 4);
		scribble(reply->sense + TDC_ERROR, reply->sense_len - TDC_ERROR);
		reply->sense[TDC_ERROR] = below(0x40);
	}
}

static uint32_t make_mode_page(const struct qst_bridge_request *req)
{
	uint32_t at = 4 + PICK(0, 8, 8, 8, 16, 240), len = below(PICK(12, 24, 256));

	scribble(data, at + 2 + len);
	data[0] = MIN(at + 1 + len, UINT8_MAX);
	data[3] = at - 4;
	data[at] = req->cdb[2] & 0x3f;
	data[at + 1] = len;
	return at + 2 + len;
}

static uint32_t make_log_page(const struct qst_bridge_request *req)
{
	uint32_t len = 4;

	for (int code = 0; code < 6; code++) {
		uint8_t size = PICK(0, 1, 2, 4, 4, 4, 8, 8, 9, 200);

		memcpy(data + len, (uint8_t []){ 0, code, 0, size }, 4);
		scribble(data + len + 4, size);
		len += 4 + size;
	}
	put_be32(data, (req->cdb[2] & 0x3fU) << 24 | (len - 4));
	return len;
}

static void succeed(struct exchange *exchange)
{
	struct qst_bridge_reply *reply = &exchange->reply;

	*reply = (struct qst_bridge_reply){ reply->tag, reply->data, exchange->req.len };
}

static void lie_about_data(struct exchange *exchange)
{
	const struct qst_bridge_request *req = &exchange->req;
	struct qst_bridge_reply *reply = &exchange->reply;
	uint32_t len = reply->done;

	if (len && !one_in(3)) {
		mangle(data, len);
		return;
	}
	if (req->cdb[0] == MODE_SENSE) {
		len = make_mode_page(req);
	} else if (req->cdb[0] == LOG_SENSE) {
		len = make_log_page(req);
	} else {
		len = MIN(req->len, UINT8_MAX);
		scribble(data, len);
	}
	succeed(exchange);
	reply->done = MIN(len, req->len);
}

static void lie_about_outcome(struct exchange *exchange)
{
	succeed(exchange);
	exchange->reply.done = 0;
	if (one_in(2))
		exchange->reply.outcome = below(QST_BRIDGE_FAILED_RESET + 1);
	else
		exchange->reply.status = one_in(4) ? below(256) : PICK(2, 4, 8, 0x18, 0x28);
}

void lie(struct exchange *exchange)
{
	const struct qst_bridge_request *req = &exchange->req;
	struct qst_bridge_reply *reply = &exchange->reply;
	uint32_t kind = below(16);

	if (req->direction == QST_BRIDGE_DATA_IN && req->cdb[0] != READ_6 && !one_in(4))
		lie_about_data(exchange);
	else if (reply->sense_len && one_in(2))
		mangle(reply->sense, reply->sense_len);
	else if (kind < 10)
		make_sense(exchange);
	else if (kind < 15)
		succeed(exchange);
	else
		lie_about_outcome(exchange);

	if (one_in(4))
		reply->done = one_in(2) ? req->len : below(req->len + 1);
	if (reply->sense_len && one_in(16))
		reply->sense_len = below(reply->sense_len);
}

static bool all_zero(const void *bytes, size_t len)
{
	static const uint8_t zeros[64];

	return !memcmp(bytes, zeros, len);
}

/* The error that uapi/qst_bridge.h promises for @reply. */
static int due_error(const struct qst_bridge_request *req, const struct qst_bridge_reply *reply)
{
	if (reply->outcome > QST_BRIDGE_FAILED_RESET || reply->padding ||
	    (reply->status && reply->outcome != QST_BRIDGE_DONE) ||
	    (reply->sense_len && reply->status != TARGET_CHECK_CONDITION) ||
	    reply->sense_len > QST_BRIDGE_SENSE_BYTES ||
	    !all_zero(reply->reserved, sizeof(reply->reserved)))
		return -EINVAL;
	if (reply->tag != req->tag)
		return -ESTALE;
	if (reply->done > req->len)
		return -EINVAL;
	return reply->done && req->direction == QST_BRIDGE_DATA_IN && reply->data != req->data ?
	       -EFAULT : 0;
}

static const char *malformed_reply(const struct exchange *exchange)
{
	struct qst_bridge_reply reply = exchange->reply;
	uint32_t kind = below(8);
	int due;

	if (kind == 0)
		mangle(&reply.tag, sizeof(reply.tag));
	else if (kind == 1)
		reply.data = PICK(0, 1, -1, -4096, INT64_MIN);
	else if (kind == 2)
		reply.done = odd_number(exchange->req.len);
	else if (kind == 3)
		mangle(reply.reserved, sizeof(reply.reserved));
	else
		mangle(&reply.outcome, reply.sense - &reply.outcome);

	due = due_error(&exchange->req, &reply);
	if (!due)
		return NULL;
	return ioctl(exchange->bridge_fd, QST_BRIDGE_REPLY, &reply) && errno == -due ? NULL :
	       "a malformed reply did not get its errno";
}

/* The one target is waiting for its reply, so there is nothing to fetch. */
const char *malformed_call(const struct exchange *exchange)
{
	struct qst_bridge_request req = exchange->req;
	struct qst_bridge_host host = { 1, 1, QST_BRIDGE_MIN_TRANSFER_BYTES };

	if (!one_in(4))
		return malformed_reply(exchange);
	mangle(&host, sizeof(host));
	if (!ioctl(exchange->bridge_fd, QST_BRIDGE_CREATE, &host) ||
	    (errno != EINVAL && errno != EBUSY))
		return "a second host was not refused";
	mangle(&req, sizeof(req));
	if (!ioctl(exchange->bridge_fd, QST_BRIDGE_FETCH, &req) ||
	    (errno != EINVAL && errno != EAGAIN))
		return "a fetch from an idle host was not refused";
	return NULL;
}
