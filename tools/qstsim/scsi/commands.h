/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Commands, and parts of commands, that several drives share. Those that take
 * only a unit and a command can be used directly in a drive's command table.
 */
#ifndef QSTSIM_SCSI_COMMANDS_H
#define QSTSIM_SCSI_COMMANDS_H

#include "unit.h"

/* read.c */
void do_read(struct unit *unit, struct target_cmd *cmd);
void do_read_reverse(struct unit *unit, struct target_cmd *cmd);
void do_verify(struct unit *unit, struct target_cmd *cmd);
void do_recover(struct unit *unit, struct target_cmd *cmd);

/* What READ, WRITE and similar commands ask for: @count bytes in one block, or blocks. */
struct request {
	bool fixed;
	uint32_t count;
	uint32_t nr_blocks;
	uint32_t block_bytes;
};

bool parse_request(struct unit *unit, const struct target_cmd *cmd, struct request *request);
void post_recovered_errors(struct unit *unit);

/* write.c */
void do_write(struct unit *unit, struct target_cmd *cmd);
void write_marks(struct unit *unit, enum condition kind, uint32_t count, bool immediate);

/* motion.c; each writes out the buffer first, and returns its status early if @immediate. */
void do_rewind(struct unit *unit, struct target_cmd *cmd);
bool begin_motion(struct unit *unit, bool immediate);
int32_t space_count(const struct target_cmd *cmd);
void space(struct unit *unit, enum space_code code, int32_t count);
void locate(struct unit *unit, unsigned int partition, uint64_t object);
void load_unload(struct unit *unit, uint8_t how);

/* standard.c */
extern const struct sense_code standard_codes[NR_CONDITIONS];
void do_nothing(struct unit *unit, struct target_cmd *cmd);
void do_read_block_limits(struct unit *unit, struct target_cmd *cmd);
void do_reserve(struct unit *unit, struct target_cmd *cmd);
void do_release(struct unit *unit, struct target_cmd *cmd);
void put_sense_header(const struct unit *unit, const struct outcome *sense, uint8_t *data,
		      size_t len);
void put_standard_sense(const struct unit *unit, const struct outcome *sense, uint8_t *data,
			size_t len);
void put_names(const struct unit *unit, uint8_t *data, const char *vendor, const char *product);
void send_position(struct unit *unit, struct target_cmd *cmd, bool shows_buffer);

/* A MODE SELECT parameter list, split into its parts. @descriptor may be NULL. */
struct mode_list {
	const uint8_t *header;
	const uint8_t *descriptor;
	const uint8_t *pages;
	size_t pages_len;
};

bool receive_mode_list(struct unit *unit, struct target_cmd *cmd, size_t len,
		       struct mode_list *list);

/* log.c */
#define LOG_SUPPORTED_PAGES	0x00
#define LOG_WRITE_ERRORS	0x02
#define LOG_READ_ERRORS		0x03
#define LOG_TAPE_ALERT		0x2e
#define LOG_TAPE_CAPACITY	0x31
#define LOG_CAPACITY_UNIT	1024
#define LOG_NR_ALERTS		64

struct log_page {
	uint8_t data[512];
	size_t len;
};

void log_begin(struct log_page *page, uint8_t code);
void log_add_byte(struct log_page *page, uint8_t byte);
void log_add_counter(struct log_page *page, uint16_t code, uint64_t value);
void log_add_capacity(struct log_page *page, const struct deck *deck, uint32_t unit_bytes);
void log_add_alerts(struct log_page *page, uint64_t alerts);
void log_send(struct target_cmd *cmd, struct log_page *page);
void do_log_select(struct unit *unit, struct target_cmd *cmd);

/* firmware.c; returns false if the checksum is wrong. */
bool flash_firmware(struct unit *unit, const uint8_t *image, size_t len, unsigned int flash_ms);

/* The drives. */
extern const struct target_model ssc_model;
extern const struct target_model ssc_atapi_model;
extern const struct target_model odd_model;
extern const struct target_model tdc3620_model;
extern const struct target_model tdc3640_model;
extern const struct target_model tdc3660_model;
extern const struct target_model tsz05_model;
extern const struct target_model ctt8000_model;

#endif
