// SPDX-License-Identifier: GPL-2.0-only
/*
 * The names of density codes. Vendors have given one code to different formats, so each kind
 * of tape has its own list, of at most %QST_MAX_CHOICES. A name that ends in C is the same
 * format with compression. The drive decides which codes it accepts.
 */
#include "densities.h"

#define DEFAULT		{ 0x00, "default" }

/* A drive that does not detect the density is tried with these in turn. 04h has four tracks. */
const struct qst_choice qst_qic24_densities[] = {
	DEFAULT, { 0x05, "QIC-24" }, { 0x84, "QIC-11-9-track" }, { 0x04, "QIC-11" }, {}
};

const struct qst_choice qst_qic_densities[] = {
	DEFAULT, { 0x04, "QIC-11" }, { 0x84, "QIC-11-9-track" }, { 0x05, "QIC-24" },
	{ 0x0f, "QIC-120" }, { 0x10, "QIC-150" }, { 0x11, "QIC-320" }, { 0x11, "QIC-525" },
	{ 0x12, "QIC-1350" }, {}
};

const struct qst_choice qst_slr_densities[] = {
	DEFAULT, { 0x05, "QIC-24" }, { 0x0f, "QIC-120" }, { 0x10, "QIC-150" }, { 0x11, "QIC-320" },
	{ 0x11, "QIC-525" }, { 0x12, "QIC-1350" }, { 0x22, "QIC-2GB" }, { 0x26, "QIC-4GB" },
	{ 0x30, "MLR3" }, { 0x32, "SLR7" }, { 0x33, "SLR6" }, { 0x34, "SLR100" }, {}
};

const struct qst_choice qst_travan_densities[] = {
	DEFAULT, { 0x45, "TR-4" }, { 0x47, "TR-5" }, {}
};

const struct qst_choice qst_dds_densities[] = {
	DEFAULT, { 0x13, "DDS" }, { 0x24, "DDS-2" }, { 0x25, "DDS-3" }, { 0x26, "DDS-4" },
	{ 0x47, "DAT72" }, { 0x8c, "DDS-C" }, {}
};

const struct qst_choice qst_ait_densities[] = {
	DEFAULT, { 0x30, "AIT-1" }, { 0x31, "AIT-2" }, { 0x32, "AIT-3" }, {}
};

const struct qst_choice qst_exabyte_densities[] = {
	DEFAULT, { 0x14, "EXB-8200" }, { 0x90, "EXB-8200C" }, { 0x15, "EXB-8500" },
	{ 0x8c, "EXB-8500C" }, { 0x27, "Mammoth" }, {}
};

const struct qst_choice qst_dlt_densities[] = {
	DEFAULT, { 0x17, "DLT-2.6GB" }, { 0x18, "DLT-6GB" }, { 0x19, "DLT-10GB" },
	{ 0x1a, "DLT-20GB" }, { 0x1b, "DLT-35GB" }, { 0x80, "DLT2000" }, { 0x81, "DLT2000C" },
	{ 0x82, "DLT4000" }, { 0x83, "DLT4000C" }, { 0x84, "DLT7000" }, { 0x85, "DLT7000C" },
	{ 0x88, "DLT8000" }, { 0x89, "DLT8000C" }, { 0x40, "DLT1" }, {}
};

const struct qst_choice qst_sdlt_densities[] = {
	DEFAULT, { 0x48, "SDLT220" }, { 0x49, "SDLT320" }, { 0x4a, "SDLT600" },
	{ 0x1a, "DLT-20GB" }, { 0x1b, "DLT-35GB" }, { 0x40, "DLT1" }, {}
};

const struct qst_choice qst_reel_densities[] = {
	DEFAULT, { 0x01, "800bpi" }, { 0x02, "1600bpi" }, { 0x06, "3200bpi" }, { 0x03, "6250bpi" },
	{ 0xc3, "6250bpi-C" }, {}
};

const struct qst_choice qst_lto_densities[] = {
	DEFAULT, { 0x40, "LTO-1" }, { 0x42, "LTO-2" }, { 0x44, "LTO-3" }, { 0x46, "LTO-4" },
	{ 0x58, "LTO-5" }, { 0x5a, "LTO-6" }, { 0x5c, "LTO-7" }, { 0x5d, "LTO-M8" },
	{ 0x5e, "LTO-8" }, { 0x60, "LTO-9" }, {}
};
