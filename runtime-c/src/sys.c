/* The process, its clocks and the file system. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "system.h"
#include "text.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static int argument_count;
static char **arguments;

void lfc_system_init(int argc, char **argv) {
    argument_count = argc;
    arguments = argv;
}

/* ---- Texts ---- */

static const char *latest_text = "";
static size_t latest_length;

int64_t lfc_offer_text(const char *bytes, size_t length) {
    latest_text = bytes;
    latest_length = length;
    return (int64_t)length;
}

void lfc_take_text(char *destination) { memcpy(destination, latest_text, latest_length); }

char *lfc_text_scratch(size_t size) {
    static char *scratch;
    static size_t capacity;
    if (size >= capacity) {
        size_t larger_capacity = size + size / 2 + 64;
        char *larger = realloc(scratch, larger_capacity);
        if (!larger) return NULL;
        scratch = larger;
        capacity = larger_capacity;
    }
    return scratch;
}

static int64_t offer_string(const char *string) { return lfc_offer_text(string, strlen(string)); }

int64_t lfc_error_text(int64_t failure) { return offer_string(strerror((int)-failure)); }

/* ---- The process ---- */

void lfc_exit(int64_t status) { exit((int)status); }

int64_t lfc_argument_count(void) { return argument_count; }

int64_t lfc_argument(int64_t index) { return offer_string(arguments[index]); }

int64_t lfc_executable_name(void) {
    char *path = lfc_text_scratch(PATH_MAX);
    ssize_t length = path ? readlink("/proc/self/exe", path, PATH_MAX) : -1;
    if (length >= 0) return lfc_offer_text(path, (size_t)length);
    return offer_string(argument_count > 0 ? arguments[0] : "");
}

int64_t lfc_getenv(const char *name) {
    const char *value = getenv(name);
    return value ? offer_string(value) : LFC_NOTHING;
}

int64_t lfc_command(const char *command) {
    int status = system(command);
    if (status == -1) return -errno;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 255;
}

/* ---- Clocks ---- */

static struct timespec read_clock(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return now;
}

/* To the microsecond, like the clocks that OCaml reads. */
static double seconds_on(clockid_t clock) {
    struct timespec now = read_clock(clock);
    return (double)now.tv_sec + (double)(now.tv_nsec / 1000) / 1e6;
}

static volatile sig_atomic_t is_noted[NSIG];

/* A loop that never looks for signals must still give way to a second Ctrl-C. */
static void note_signal(int number) {
    if (is_noted[number] && (number == SIGINT || number == SIGTERM)) {
        signal(number, SIG_DFL);
        raise(number);
    }
    is_noted[number] = 1;
}

int64_t lfc_set_signal_action(int64_t number, int64_t action) {
    /* Returning from a fault would repeat it, and the runtime finds stack overflows by one. */
    if (number == SIGSEGV || number == SIGBUS) return 0;
    void (*previous)(int) = signal((int)number, action == 0 ? SIG_DFL : action == 1 ? SIG_IGN : note_signal);
    return previous == SIG_ERR ? -errno : previous == SIG_IGN;
}

int64_t lfc_take_signal(void) {
    for (int number = 1; number < NSIG; number++)
        if (is_noted[number]) {
            is_noted[number] = 0;
            return number;
        }
    return 0;
}

double lfc_processor_time(void) { return seconds_on(CLOCK_PROCESS_CPUTIME_ID); }

double lfc_wall_time(void) { return seconds_on(CLOCK_REALTIME); }

void lfc_sleep(double seconds) {
    if (!(seconds > 0)) return;
    if (seconds > INT_MAX) seconds = INT_MAX;
    struct timespec remaining = {.tv_sec = (time_t)seconds};
    remaining.tv_nsec = (long)((seconds - (double)remaining.tv_sec) * 1e9);
    while (nanosleep(&remaining, &remaining) < 0 && errno == EINTR) continue;
}

int64_t lfc_random_seed(void) {
    uint64_t bits;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits) {
        struct timespec now = read_clock(CLOCK_REALTIME);
        bits = (uint64_t)now.tv_sec << 32 ^ (uint64_t)now.tv_nsec << 2 ^ (uint64_t)getpid() << 40;
    }
    return (int64_t)(bits >> 2);
}

/* ---- Files ---- */

static int64_t outcome_of(int result) { return result < 0 ? -errno : 0; }

int64_t lfc_file_kind(const char *path) {
    struct stat status;
    if (stat(path, &status) < 0) return -errno;
    return S_ISREG(status.st_mode) ? 0 : S_ISDIR(status.st_mode) ? 1 : 2;
}

int64_t lfc_remove_file(const char *path) { return outcome_of(unlink(path)); }

int64_t lfc_rename_file(const char *from, const char *to) { return outcome_of(rename(from, to)); }

int64_t lfc_make_directory(const char *path, int64_t permissions) {
    return outcome_of(mkdir(path, (mode_t)permissions));
}

int64_t lfc_remove_directory(const char *path) { return outcome_of(rmdir(path)); }

int64_t lfc_change_directory(const char *path) { return outcome_of(chdir(path)); }

int64_t lfc_current_directory(void) {
    char *path = lfc_text_scratch(PATH_MAX);
    return path && getcwd(path, PATH_MAX) ? offer_string(path) : -errno;
}

int64_t lfc_read_directory(const char *path) {
    DIR *directory = opendir(path);
    if (!directory) return -errno;
    const char *listing = "";
    size_t length = 0;
    for (struct dirent *entry; listing && (entry = readdir(directory));) {
        const char *name = entry->d_name;
        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) continue;
        size_t name_length = strlen(name);
        char *scratch = lfc_text_scratch(length + name_length + 1);
        if (scratch) {
            memcpy(scratch + length, name, name_length);
            length += name_length;
            scratch[length++] = '/';
        }
        listing = scratch;
    }
    closedir(directory);
    return listing ? lfc_offer_text(listing, length) : -ENOMEM;
}
