// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <nettle/base16.h>
#include <nettle/version.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hash.h"

#define CHUNK_BYTES	(256 * 1024)
#define NR_CHUNKS	16

/**
 * struct worker - a thread that does numbered steps of work in order
 * @do_step: does one step
 * @thread: the thread, if @started
 * @lock: protects @nr_given, @nr_done and @stopping
 * @changed: signalled when one of those changes; only one side waits at a time
 * @nr_given: the steps that may be done
 * @nr_done: the steps that have been done
 * @started: the thread exists
 * @stopping: the thread is to exit after its current step
 */
struct worker {
	void (*do_step)(struct worker *worker, uint64_t step);
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	uint64_t nr_given, nr_done;
	bool started, stopping;
};

/* Step N hashes chunk N of a ring. The caller fills the chunk after the last one given. */
struct data_hash {
	struct worker worker;
	struct sha256_ctx state;
	size_t fill;
	uint8_t *chunks;
};

/* A step hashes the next chunk of the file, or as much of it as has been written. */
struct file_hash {
	struct worker worker;
	struct sha256_ctx state;
	int fd;
	uint64_t offset;
	uint8_t *chunk;
};

char *hash_digest_text(char text[HASH_TEXT_BYTES], const struct sha256_ctx *state)
{
	struct sha256_ctx copy = *state;
	uint8_t digest[SHA256_DIGEST_SIZE];

#if NETTLE_VERSION_MAJOR >= 4
	sha256_digest(&copy, digest);
#else
	sha256_digest(&copy, sizeof(digest), digest);
#endif
	base16_encode_update(text, sizeof(digest), digest);
	text[HASH_TEXT_BYTES - 1] = '\0';
	return text;
}

static void *work(void *argument)
{
	struct worker *worker = argument;

	pthread_mutex_lock(&worker->lock);
	while (!worker->stopping) {
		if (worker->nr_done == worker->nr_given) {
			pthread_cond_wait(&worker->changed, &worker->lock);
			continue;
		}
		pthread_mutex_unlock(&worker->lock);
		worker->do_step(worker, worker->nr_done);
		pthread_mutex_lock(&worker->lock);
		worker->nr_done++;
		pthread_cond_signal(&worker->changed);
	}
	pthread_mutex_unlock(&worker->lock);
	return NULL;
}

static void worker_init(struct worker *worker, void (*do_step)(struct worker *, uint64_t))
{
	*worker = (struct worker){
		.do_step = do_step,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
	};
}

/* The thread takes no signal, because a signal must interrupt the main thread's read(). */
static void worker_start(struct worker *worker)
{
	sigset_t all, old;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	worker->started = !pthread_create(&worker->thread, NULL, work, worker);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
}

/* Let the first @nr_steps steps be done, and wait until at most @max_pending are left. */
static void worker_give(struct worker *worker, uint64_t nr_steps, uint64_t max_pending)
{
	if (!worker->started && nr_steps > worker->nr_done)
		worker_start(worker);
	pthread_mutex_lock(&worker->lock);
	worker->nr_given = nr_steps;
	pthread_cond_signal(&worker->changed);
	while (!worker->started && worker->nr_done < nr_steps)
		worker->do_step(worker, worker->nr_done++);
	while (nr_steps - worker->nr_done > max_pending)
		pthread_cond_wait(&worker->changed, &worker->lock);
	pthread_mutex_unlock(&worker->lock);
}

static void worker_stop(struct worker *worker)
{
	if (!worker->started)
		return;
	pthread_mutex_lock(&worker->lock);
	worker->stopping = true;
	pthread_cond_signal(&worker->changed);
	pthread_mutex_unlock(&worker->lock);
	pthread_join(worker->thread, NULL);
}

static uint8_t *chunk_of(const struct data_hash *hash, uint64_t step)
{
	return hash->chunks + step % NR_CHUNKS * CHUNK_BYTES;
}

static void hash_data_chunk(struct worker *worker, uint64_t step)
{
	struct data_hash *hash = (struct data_hash *)worker;

	sha256_update(&hash->state, CHUNK_BYTES, chunk_of(hash, step));
}

struct data_hash *data_hash_start(const struct sha256_ctx *state)
{
	struct data_hash *hash = xcalloc(1, sizeof(*hash));

	worker_init(&hash->worker, hash_data_chunk);
	hash->state = *state;
	hash->chunks = xrealloc(NULL, NR_CHUNKS * CHUNK_BYTES);
	return hash;
}

void data_hash_add(struct data_hash *hash, const uint8_t *data, size_t len)
{
	while (len) {
		size_t part = MIN(len, CHUNK_BYTES - hash->fill);

		memcpy(chunk_of(hash, hash->worker.nr_given) + hash->fill, data, part);
		data += part;
		len -= part;
		hash->fill = (hash->fill + part) % CHUNK_BYTES;
		if (!hash->fill)
			worker_give(&hash->worker, hash->worker.nr_given + 1, NR_CHUNKS - 1);
	}
}

char *data_hash_text(char text[HASH_TEXT_BYTES], struct data_hash *hash)
{
	worker_give(&hash->worker, hash->worker.nr_given, 0);
	sha256_update(&hash->state, hash->fill, chunk_of(hash, hash->worker.nr_given));
	hash->fill = 0;
	return hash_digest_text(text, &hash->state);
}

void data_hash_free(struct data_hash *hash)
{
	if (!hash)
		return;
	worker_stop(&hash->worker);
	free(hash->chunks);
	free(hash);
}

static ssize_t hash_more_of_file(struct file_hash *hash)
{
	ssize_t len = pread(hash->fd, hash->chunk, CHUNK_BYTES, hash->offset);

	if (len > 0) {
		sha256_update(&hash->state, len, hash->chunk);
		hash->offset += len;
	}
	return len;
}

/* After an error, file_hash_finish() reads the same bytes again, and reports it. */
static void hash_file_chunk(struct worker *worker, uint64_t step)
{
	hash_more_of_file((struct file_hash *)worker);
}

struct file_hash *file_hash_start(const char *path)
{
	struct file_hash *hash;
	struct stat st;
	int fd;

	if (stat(path, &st))
		return NULL;
	errno = EINVAL;
	fd = S_ISREG(st.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
	if (fd < 0)
		return NULL;
	hash = xcalloc(1, sizeof(*hash));
	worker_init(&hash->worker, hash_file_chunk);
	sha256_init(&hash->state);
	hash->fd = fd;
	hash->chunk = xrealloc(NULL, CHUNK_BYTES);
	file_hash_advance(hash, st.st_size);
	return hash;
}

void file_hash_advance(struct file_hash *hash, uint64_t bytes)
{
	if (bytes / CHUNK_BYTES > hash->worker.nr_given)
		worker_give(&hash->worker, bytes / CHUNK_BYTES, UINT64_MAX);
}

static bool is_hash_of(const struct file_hash *hash, const char *path)
{
	struct stat ours, theirs;

	return !fstat(hash->fd, &ours) && !stat(path, &theirs) && ours.st_dev == theirs.st_dev &&
	       ours.st_ino == theirs.st_ino;
}

/* The worker must have been stopped. */
static void file_hash_free(struct file_hash *hash)
{
	close(hash->fd);
	free(hash->chunk);
	free(hash);
}

int file_hash_finish(struct file_hash *hash, const char *path, struct file_digest *digest)
{
	ssize_t len;
	int err;

	if (hash && !is_hash_of(hash, path)) {
		worker_stop(&hash->worker);
		file_hash_free(hash);
		hash = NULL;
	}
	hash = hash ?: file_hash_start(path);
	if (!hash)
		return errno;
	worker_stop(&hash->worker);
	do
		len = hash_more_of_file(hash);
	while (len > 0 || (len < 0 && errno == EINTR));
	err = len ? errno : 0;
	digest->bytes = hash->offset;
	hash_digest_text(digest->sha256, &hash->state);
	file_hash_free(hash);
	return err;
}
