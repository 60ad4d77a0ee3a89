/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A program declares its inputs and outputs, in any order, before it changes a file. An
 * output is refused if it is an input, another output, an image that qstsim is playing or
 * one that another process is writing, however it is spelled and whether or not it exists.
 *
 * A @role, such as "the plot", names the file in messages and must outlive the program.
 * The same path may be declared again in the same role.
 */
#ifndef QST_DECLARE_H
#define QST_DECLARE_H

#include <stdbool.h>

/* These call fail() if the file is refused. An input named "-" is standard input. */
void declare_input(const char *path, const char *role);
void declare_output(const char *path, const char *role);

/* Declare standard output, if it is redirected to a file. */
void declare_standard_output(void);

/*
 * Check a file that is about to be created, replaced or removed, without remembering it.
 * @path is relative to @dir_fd, as for openat().
 */
void check_output_at(int dir_fd, const char *path);

/* The same for one of many inputs, after all outputs have been declared. */
void check_input(const char *path, const char *role);

bool is_declared_output(const char *path);

/* Mark a file as being played, until @fd is closed. Other processes can test for that. */
void mark_as_played(int fd);
bool is_being_played(int fd);

#endif
