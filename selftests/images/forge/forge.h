/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of forge share; forge.c describes it. */
#ifndef IMAGES_FORGE_FORGE_H
#define IMAGES_FORGE_FORGE_H

#include <stdbool.h>
#include <stdint.h>

/* content.c */
void block_content(unsigned int number, unsigned int salt, uint8_t data[512]);
void list_image(const char *path);

/* files.c. The file goes to standard output, and its read signal starts at @idle. */
void file_begin(const char *kind, double rate_hz, int idle);
void file_toggle(int64_t sample);
void file_end(void);

#endif
