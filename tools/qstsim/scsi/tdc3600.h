/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the Tandberg TDC 3600 series share. */
#ifndef QSTSIM_SCSI_TDC3600_H
#define QSTSIM_SCSI_TDC3600_H

#include "unit.h"

#define TDC_BLOCK_BYTES		512
#define TDC_MAX_BUFFER_BLOCKS	120	/* appendix D: 64 KiB, less COPY's share */

enum tdc_density {
	TDC_DEFAULT	= 0x00,
	TDC_QIC11_4	= 0x04,
	TDC_QIC24	= 0x05,
	TDC_QIC120	= 0x0f,
	TDC_QIC150	= 0x10,
	TDC_QIC11	= 0x84,
};

/* The vendor parameters of 9.3.5, in their wire format. */
struct tdc_page {
	uint8_t code;
	uint8_t write_threshold;
	uint8_t read_threshold;
	uint8_t buffer_blocks;
	uint8_t forced_streaming[2];
	uint8_t bus_threshold;
	uint8_t copy_threshold;
	uint8_t sense_threshold;
	uint8_t copy_sense;
	uint8_t load_function;
	uint8_t load_delay;
};

#define TDC_COPY_NO_SENSE	0x80	/* ASI */
#define TDC_COPY_EXTENDED	0x40
#define TDC_COPY_LENGTH_MASK	0x3f
#define TDC_AUTO_RETENSION	1

struct tdc_settings {
	bool buffered;
	enum tdc_density density;
	struct tdc_page page;
};

/**
 * struct tdc - one drive
 * @unit: the state common to all drives
 * @native: the densest format that its head writes
 * @settings: in force
 * @saved: in the EEPROM
 * @format: of the recording on the cartridge
 * @end_seen: the address at which it last ran into blank tape, while it stays there
 * @memory: the data buffer, as the buffer test sees it
 */
struct tdc {
	struct unit unit;
	enum tdc_density native;
	struct tdc_settings settings;
	struct tdc_settings saved;
	enum tdc_density format;
	uint64_t end_seen;
	uint8_t memory[TDC_MAX_BUFFER_BLOCKS * TDC_BLOCK_BYTES];
};

static inline struct tdc *to_tdc(struct unit *unit)
{
	return (struct tdc *)unit;
}

/* tdc3600_mode.c */
extern const struct tdc_settings tdc_factory_settings;
bool tdc_can_read(const struct tdc *tdc, enum tdc_density format);
bool tdc_can_write(const struct tdc *tdc, enum tdc_density format);
bool tdc_set_up_buffer(struct tdc *tdc, bool writing);
void tdc_set_defaults(struct unit *unit);
void tdc_mode_sense(struct unit *unit, struct target_cmd *cmd);
void tdc_mode_select(struct unit *unit, struct target_cmd *cmd);

/* tdc3600_sense.c */
#define TDC_ERROR_HARDWARE	0x04
#define TDC_ERROR_NO_RECORD	0x14
#define TDC_ERROR_READ_END	0x34

extern const struct sense_code tdc_codes[NR_CONDITIONS];
void tdc_request_sense(struct unit *unit, struct target_cmd *cmd);

/* tdc3600_diag.c */
void tdc_send_diagnostic(struct unit *unit, struct target_cmd *cmd);
void tdc_receive_diagnostic(struct unit *unit, struct target_cmd *cmd);
void tdc_read_data_buffer(struct unit *unit, struct target_cmd *cmd);
void tdc_write_data_buffer(struct unit *unit, struct target_cmd *cmd);

#endif
