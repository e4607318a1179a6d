/* A slow or full disk and a fast or jumping clock, for LD_PRELOAD. The disk's faults strike rank 0.

   MOCK_SLOW=CALLS                 These take as long as the file MOCK_WHILE exists: MPI-IO's open,
                                   aio or fsync, opening the job's claim, or writing to the log.
   MOCK_WRITES_LEFT=N              The disk is full after N writes of MPI-IO, until that file goes.
   MOCK_CLOCK_SPEED=N              The clock runs N times as fast, so long limits are soon reached.
   MOCK_CLOCK_JUMP=FILE            The clock gains an hour when FILE appears. */
#define _GNU_SOURCE
#include <aio.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define REAL(name) ({ \
    static __typeof__(&name) found; \
    found ? found : (found = dlsym(RTLD_NEXT, #name)); \
})

static const char *slow_calls = "", *slow_while, *jump_file;
static long writes_left = -1, clock_speed = 1;
static char shared_file[4096];
static bool is_full;

__attribute__((constructor)) static void read_settings(void) {
    const char *rank = getenv("OMPI_COMM_WORLD_RANK") ?: getenv("PMI_RANK") ?: getenv("PMIX_RANK");
    if (!rank || atoi(rank) == 0) {
        slow_calls = getenv("MOCK_SLOW") ?: "";
        slow_while = getenv("MOCK_WHILE");
        writes_left = atol(getenv("MOCK_WRITES_LEFT") ?: "-1");
    }
    clock_speed = atol(getenv("MOCK_CLOCK_SPEED") ?: "1");
    jump_file = getenv("MOCK_CLOCK_JUMP");
}

int clock_gettime(clockid_t clock, struct timespec *time) {
    static bool has_jumped;
    int result = REAL(clock_gettime)(clock, time);
    if (clock == CLOCK_MONOTONIC) {
        has_jumped = has_jumped || (jump_file && access(jump_file, F_OK) == 0);
        long nanoseconds = time->tv_nsec * clock_speed;
        time->tv_sec = time->tv_sec * clock_speed + nanoseconds / 1000000000 + 3600 * has_jumped;
        time->tv_nsec = nanoseconds % 1000000000;
    }
    return result;
}

static bool is_slow(const char *calls) {
    static bool has_spoken;
    if (strcmp(calls, slow_calls) != 0 || access(slow_while, F_OK) != 0) return false;
    if (!has_spoken) dprintf(2, "mock: %s is slow\n", calls);
    return has_spoken = true;
}

static void delay(const char *calls) {
    while (is_slow(calls)) usleep(10000);
}

static bool is_partial(int descriptor) {
    char link[32], target[4096] = "";
    sprintf(link, "/proc/self/fd/%d", descriptor);
    return readlink(link, target, sizeof target - 1) > 0 && strstr(target, ".splitmhd-partial-");
}

/* Handles are pointers in one MPI and integers in another. Either fits in a register. */
int MPI_File_open(uintptr_t ranks, const char *name, int mode, uintptr_t hints, void *file) {
    delay("open");
    snprintf(shared_file, sizeof shared_file, "%s", name);
    return REAL(MPI_File_open)(ranks, name, mode, hints, file);
}

int MPI_File_close(void *file) {
    int result = REAL(MPI_File_close)(file);
    if (!is_full) *shared_file = 0;
    return result;
}

int aio_error(const struct aiocb *request) {
    return is_slow("aio") ? EINPROGRESS : REAL(aio_error)(request);
}

int fsync(int descriptor) {
    if (*shared_file) delay("fsync");
    return REAL(fsync)(descriptor);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = va_arg(rest, int);
    va_end(rest);
    if (strstr(path, ".splitmhd-job-")) delay("claim");
    return REAL(open64)(path, flags, mode);
}

/* As on a real disk, the write that fills it falls short without an error. */
static bool falls_short(int descriptor) {
    if (writes_left < 0 || !*shared_file || !is_partial(descriptor)) return false;
    if (writes_left > 0) return !writes_left--;
    return is_full = true;
}

ssize_t pwrite(int descriptor, const void *bytes, size_t count, off_t offset) {
    return REAL(pwrite)(descriptor, bytes, falls_short(descriptor) ? count / 2 : count, offset);
}

ssize_t pwritev(int descriptor, const struct iovec *parts, int count, off_t offset) {
    if (falls_short(descriptor))
        return REAL(pwrite)(descriptor, parts->iov_base, parts->iov_len / 2, offset);
    return REAL(pwritev)(descriptor, parts, count, offset);
}

ssize_t write(int descriptor, const void *bytes, size_t count) {
    if (descriptor == 2) delay("log");
    if (is_full && is_partial(descriptor) && access(shared_file, F_OK) == 0) {
        errno = ENOSPC;
        return -1;
    }
    return REAL(write)(descriptor, bytes, count);
}
