/* SPDX-License-Identifier: GPL-2.0-only */
/* Taking paths apart. The results are allocated, and the file need not exist. */
#ifndef QST_PATH_H
#define QST_PATH_H

/* As dirname(3). */
char *path_directory(const char *path);

/* Follow symbolic links in the last component. Both paths are relative to @dir_fd. */
char *path_follow_links(int dir_fd, const char *path);

#endif
