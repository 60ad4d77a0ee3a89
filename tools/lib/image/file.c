// SPDX-License-Identifier: GPL-2.0-only
/*
 * File I/O for images.
 *
 * SIGKILL can interrupt a write at any page boundary. An object is therefore first
 * written with an end-of-tape word in place of its first word, and a single store then
 * replaces that word. Nothing is buffered in memory, so no kind of exit loses data.
 */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tools/lib/declare.h>
#include <tools/lib/unpack.h>

#include "format.h"

static int fail_action(const struct image *image, const char *action)
{
	return image_fail(image->path, errno, "cannot %s: %s", action, strerror(errno));
}

static int fail_directory(const struct image *image)
{
	return image_fail(image->path, EINVAL,
			  "a directory, not a tape image; 'qstimg create' makes one from its files");
}

/* A SIMH record of 559903 bytes starts like gzip, but its length is repeated after it. */
static bool is_compressed(const struct image *image)
{
	uint32_t head, tail;

	if (!unpack_detect(image->fd))
		return false;
	return pread(image->fd, &head, sizeof(head), 0) != sizeof(head) ||
	       pread(image->fd, &tail, sizeof(tail), sizeof(head) + roundup(le32toh(head), 2ULL)) !=
		       sizeof(tail) || head != tail;
}

static int open_pipe(struct image *image)
{
	int ret = image_stream_open(image);

	/* Most likely the program that was to write it has failed. */
	if (!ret && !image->size && !image_compression(image))
		return image_fail(image->path, EINVAL,
				  "not a regular file, and no data came from it");
	return ret;
}

static int open_content(struct image *image, bool is_stdin)
{
	bool write = image->flags & IMAGE_WRITE;
	struct stat st;

	if (fstat(image->fd, &st))
		return fail_action(image, "open");
	if (S_ISDIR(st.st_mode))
		return fail_directory(image);
	if (is_stdin && isatty(image->fd))
		return image_fail(image->path, EINVAL, "a terminal, not a tape image");
	if (!write && S_ISFIFO(st.st_mode))
		return open_pipe(image);
	if (is_stdin && (!S_ISREG(st.st_mode) || lseek(image->fd, 0, SEEK_CUR)))
		return open_pipe(image);
	if (!S_ISREG(st.st_mode))
		return image_fail(image->path, EINVAL, "not a regular file");
	image->size = st.st_size;
	/* A caller that makes a new image in a format of its choice has no use for the old one. */
	if ((write && image->format && (image->flags & IMAGE_BLANK_IF_MISSING)) ||
	    !is_compressed(image))
		return 0;
	if (write)
		return image_fail(image->path, EROFS,
				  "compressed with %s, so it cannot be changed; decompress it first",
				  unpack_detect(image->fd));
	return image_stream_open(image);
}

int image_file_open(struct image *image, bool is_stdin)
{
	bool blank = image->flags & IMAGE_BLANK_IF_MISSING;
	bool write = image->flags & IMAGE_WRITE;
	int mode = write ? O_RDWR | (blank ? O_CREAT : 0) : O_RDONLY;

	/* O_NONBLOCK keeps open() from hanging if a FIFO or a tape drive is named by mistake. */
	if (is_stdin)
		image->fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	else
		image->fd = open(image->path, mode | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0666);
	if (image->fd < 0 && errno == EISDIR)
		return fail_directory(image);
	if (image->fd < 0)
		return errno == ENOENT && blank && !write ? 0 : fail_action(image, "open");

	if (write && flock(image->fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		return image_fail(image->path, EBUSY, "already open for writing");
	if (write && is_being_played(image->fd))
		return image_fail(image->path, EBUSY, "qstsim is playing this image");
	if (image->flags & IMAGE_PLAY)
		mark_as_played(image->fd);
	return open_content(image, is_stdin);
}

int image_file_close(struct image *image)
{
	int ret = 0;

	if (image->fd < 0)
		return 0;
	if (image->written && fdatasync(image->fd))
		ret = fail_action(image, "write");
	close(image->fd);
	return ret;
}

static int read_fully(struct image *image, uint64_t offset, uint8_t *buf, size_t len)
{
	if (image->stream)
		return image_stream_pread(image, offset, buf, len);
	while (len) {
		ssize_t n = pread(image->fd, buf, len, offset);

		if (n < 0 && errno == EINTR)
			continue;
		if (n < 0)
			return image_fail(image->path, errno, "offset %" PRIu64 ": cannot read: %s",
					  offset, strerror(errno));
		if (!n)
			return image_damaged(image, offset, "the file has shrunk");
		buf += n;
		offset += n;
		len -= n;
	}
	return 0;
}

static int fill_window(struct image *image, uint64_t base)
{
	size_t fill = MIN(IMAGE_WINDOW_BYTES, image->size - base);
	int ret = read_fully(image, base, image->window, fill);

	image->window_offset = base;
	image->window_len = ret ? 0 : fill;
	return ret;
}

int image_pread(struct image *image, uint64_t offset, void *buf, size_t len)
{
	uint8_t *to = buf;

	while (len) {
		/* An aligned window serves reading backward as well as forward. */
		size_t skip = offset % IMAGE_WINDOW_BYTES;
		size_t part = MIN(len, IMAGE_WINDOW_BYTES - skip);
		uint64_t base = offset - skip;

		if (base != image->window_offset || skip + part > image->window_len) {
			/* A read error in the window may lie outside the bytes that are wanted. */
			if (len >= IMAGE_WINDOW_BYTES || offset + len > image->size ||
			    fill_window(image, base))
				return read_fully(image, offset, to, len);
		}
		memcpy(to, image->window + skip, part);
		to += part;
		offset += part;
		len -= part;
	}
	return 0;
}

int image_file_truncate(struct image *image)
{
	if (image->size == image->offset)
		return 0;
	if (ftruncate(image->fd, image->offset))
		return fail_action(image, "write");
	image->written = true;
	image->size = image->offset;
	image->window_len = 0;
	return 0;
}

int image_write_fully(int fd, uint64_t offset, struct iovec *iov, unsigned int nr)
{
	while (nr) {
		ssize_t n = pwritev(fd, iov, nr, offset);

		if (n < 0 && errno == EINTR)
			continue;
		if (n < 0)
			return -1;
		offset += n;
		for (; nr && (size_t)n >= iov->iov_len; iov++, nr--)
			n -= iov->iov_len;
		if (nr) {
			iov->iov_base = (uint8_t *)iov->iov_base + n;
			iov->iov_len -= n;
		}
	}
	return 0;
}

/* write() copies a word that spans two pages in two steps, so use mmap() and one store. */
static int replace_word(int fd, uint64_t offset, uint32_t word)
{
	struct iovec iov = { &word, sizeof(word) };
	size_t page = sysconf(_SC_PAGESIZE);
	size_t skip = offset % page;
	uint8_t *map = MAP_FAILED;

	if (skip + sizeof(word) > page)
		map = mmap(NULL, 2 * page, PROT_WRITE, MAP_SHARED, fd, offset - skip);
	if (map == MAP_FAILED)
		return image_write_fully(fd, offset, &iov, 1);
	memcpy(map + skip, &word, sizeof(word));
	return munmap(map, 2 * page);
}

static int append_to_temp(struct image *image, uint32_t head_le, const struct iovec *parts,
			  unsigned int nr_parts)
{
	int ret = image_temp_write(image, &head_le, sizeof(head_le));

	for (unsigned int i = 0; i < nr_parts && !ret; i++)
		ret = image_temp_write(image, parts[i].iov_base, parts[i].iov_len);
	return ret;
}

int image_append(struct image *image, uint32_t head, uint32_t stop,
		 const struct iovec *parts, unsigned int nr_parts)
{
	uint32_t stop_le = htole32(stop);
	struct iovec iov[1 + IMAGE_MAX_PARTS] = { { &stop_le, sizeof(stop_le) } };
	int ret;

	if (image->staged)
		return append_to_temp(image, htole32(head), parts, nr_parts);
	ret = image_file_truncate(image);
	if (ret)
		return ret;
	image->written = true;
	image->size += sizeof(head);
	for (unsigned int i = 0; i < nr_parts; i++) {
		iov[1 + i] = parts[i];
		image->size += parts[i].iov_len;
	}

	if (image_write_fully(image->fd, image->offset, iov, 1 + nr_parts) ||
	    replace_word(image->fd, image->offset, htole32(head))) {
		int err = errno;

		image_file_truncate(image);
		errno = err;
		return fail_action(image, "write");
	}
	image->offset = image->size;
	return 0;
}
