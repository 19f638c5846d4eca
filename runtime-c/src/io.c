/* Buffered channels. They fill and flush at the same moments as OCaml's, so that standard output
 * and standard error interleave in the same way when they share a file. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "system.h"
#include "text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BUFFER_SIZE = 65536, STANDARD_CHANNELS = 3 };

/* Pending output is buffer[0, end); unread input is buffer[next, end). */
struct channel {
    char *buffer;
    size_t next, end;
    /* The descriptor's position. For a standard channel, only once `knows_offset`. */
    int64_t offset;
    int descriptor;
    bool is_output, is_unbuffered, knows_offset;
};

static char standard_buffers[STANDARD_CHANNELS][BUFFER_SIZE];
static struct channel standard_channels[STANDARD_CHANNELS] = {
    {.buffer = standard_buffers[0], .descriptor = 0},
    {.buffer = standard_buffers[1], .descriptor = 1, .is_output = true},
    {.buffer = standard_buffers[2], .descriptor = 2, .is_output = true},
};
static struct channel *channels = standard_channels;
static size_t channel_count = STANDARD_CHANNELS, channel_capacity = STANDARD_CHANNELS;

static bool is_closed(const struct channel *channel) { return channel->descriptor < 0; }

static bool make_room_for_channel(void) {
    if (channel_count < channel_capacity) return true;
    struct channel *larger = malloc(2 * channel_capacity * sizeof *larger);
    if (!larger) return false;
    memcpy(larger, channels, channel_count * sizeof *larger);
    if (channels != standard_channels) free(channels);
    channels = larger;
    channel_capacity *= 2;
    return true;
}

int64_t lfc_channel_open(const char *path, int64_t flags, int64_t permissions, int64_t is_output) {
    static const int meanings[] = {
        O_RDONLY, O_WRONLY, O_APPEND | O_WRONLY, O_CREAT, O_TRUNC, O_EXCL, 0, 0, O_NONBLOCK,
    };
    int mode = O_CLOEXEC;
    for (size_t bit = 0; bit < sizeof meanings / sizeof *meanings; bit++)
        if (flags >> bit & 1) mode |= meanings[bit];
    char *buffer = make_room_for_channel() ? malloc(BUFFER_SIZE) : NULL;
    if (!buffer) return -ENOMEM;
    int descriptor = open(path, mode, (mode_t)permissions);
    if (descriptor < 0) {
        int64_t failure = -errno;
        free(buffer);
        return failure;
    }
    channels[channel_count] = (struct channel){
        .buffer = buffer, .descriptor = descriptor, .is_output = is_output, .knows_offset = true};
    return (int64_t)channel_count++;
}

int64_t lfc_channel_close(int64_t number) {
    struct channel *channel = &channels[number];
    if (is_closed(channel)) return 0;
    int64_t outcome = close(channel->descriptor) < 0 ? -errno : 0;
    if (number >= STANDARD_CHANNELS) free(channel->buffer);
    channel->buffer = NULL;
    channel->descriptor = -1;
    /* Both full and exhausted, so the fast paths of put and get need no test of their own. */
    channel->next = channel->end = BUFFER_SIZE;
    return outcome;
}

/* ---- Output ---- */

static int64_t drain(struct channel *channel) {
    size_t written = 0;
    int64_t outcome = 0;
    while (written < channel->end && outcome == 0) {
        ssize_t count = write(channel->descriptor, channel->buffer + written, channel->end - written);
        if (count >= 0) written += (size_t)count;
        else if (errno != EINTR) outcome = -errno;
    }
    channel->offset += (int64_t)written;
    channel->end = outcome == -EAGAIN ? channel->end - written : 0;
    memmove(channel->buffer, channel->buffer + written, channel->end);
    return outcome;
}

int64_t lfc_channel_flush(int64_t number) {
    struct channel *channel = &channels[number];
    return is_closed(channel) ? 0 : drain(channel);
}

void lfc_flush_all(void) {
    for (size_t number = 0; number < channel_count; number++)
        if (channels[number].is_output) lfc_channel_flush((int64_t)number);
}

int64_t lfc_channel_put(int64_t number, int64_t byte) {
    struct channel *channel = &channels[number];
    if (channel->end == BUFFER_SIZE) {
        int64_t outcome = is_closed(channel) ? -EBADF : drain(channel);
        if (outcome < 0) return outcome;
    }
    channel->buffer[channel->end++] = (char)byte;
    return channel->is_unbuffered ? drain(channel) : 0;
}

int64_t lfc_channel_write(int64_t number, const char *data, int64_t start, int64_t length) {
    struct channel *channel = &channels[number];
    if (is_closed(channel)) return length == 0 ? 0 : -EBADF;
    const char *source = data + start;
    size_t remaining = (size_t)length;
    while (remaining >= BUFFER_SIZE - channel->end) {
        size_t room = BUFFER_SIZE - channel->end;
        memcpy(channel->buffer + channel->end, source, room);
        channel->end = BUFFER_SIZE;
        source += room;
        remaining -= room;
        int64_t outcome = drain(channel);
        if (outcome < 0) return outcome;
    }
    memcpy(channel->buffer + channel->end, source, remaining);
    channel->end += remaining;
    return channel->is_unbuffered ? drain(channel) : 0;
}

int64_t lfc_channel_set_buffered(int64_t number, int64_t is_buffered) {
    channels[number].is_unbuffered = !is_buffered;
    return is_buffered ? 0 : lfc_channel_flush(number);
}

int64_t lfc_channel_is_buffered(int64_t number) { return !channels[number].is_unbuffered; }

/* ---- Input ---- */

/* The number of unread bytes, after asking the system if there were none; or a failure. */
static int64_t available(struct channel *channel) {
    if (channel->next < channel->end) return (int64_t)(channel->end - channel->next);
    if (is_closed(channel)) return -EBADF;
    ssize_t count;
    do count = read(channel->descriptor, channel->buffer, BUFFER_SIZE);
    while (count < 0 && errno == EINTR);
    if (count < 0) return -errno;
    channel->next = 0;
    channel->end = (size_t)count;
    channel->offset += count;
    return count;
}

int64_t lfc_channel_get(int64_t number) {
    struct channel *channel = &channels[number];
    if (channel->next == channel->end) {
        int64_t count = available(channel);
        if (count <= 0) return count == 0 ? LFC_NOTHING : count;
    }
    return (unsigned char)channel->buffer[channel->next++];
}

int64_t lfc_channel_read(int64_t number, char *data, int64_t start, int64_t length) {
    struct channel *channel = &channels[number];
    if (length == 0) return 0;
    int64_t count = available(channel);
    if (count <= 0) return count;
    if (count > length) count = length;
    memcpy(data + start, channel->buffer + channel->next, (size_t)count);
    channel->next += (size_t)count;
    return count;
}

int64_t lfc_channel_read_line(int64_t number) {
    struct channel *channel = &channels[number];
    /* A line that straddles a refill is gathered in the scratch area. */
    char *gathered = NULL;
    size_t length = 0;
    for (;;) {
        int64_t count = available(channel);
        if (count < 0) return count;
        if (count == 0) return gathered ? lfc_offer_text(gathered, length) : LFC_NOTHING;
        const char *piece = channel->buffer + channel->next;
        const char *newline = memchr(piece, '\n', (size_t)count);
        size_t piece_length = (size_t)(newline ? newline - piece : count);
        channel->next += piece_length + (newline != NULL);
        if (newline && !gathered) return lfc_offer_text(piece, piece_length);
        gathered = lfc_text_scratch(length + piece_length);
        if (!gathered) return -ENOMEM;
        memcpy(gathered + length, piece, piece_length);
        length += piece_length;
        if (newline) return lfc_offer_text(gathered, length);
    }
}

/* ---- Positions ---- */

/* An inherited descriptor need not start at zero. Asking late keeps start-up free of calls. */
static void learn_offset(struct channel *channel) {
    if (channel->knows_offset) return;
    off_t offset = lseek(channel->descriptor, 0, SEEK_CUR);
    /* On a pipe OCaml counts from the -1 that lseek gave it. */
    channel->offset = offset < 0 ? channel->offset - 1 : offset;
    channel->knows_offset = true;
}

int64_t lfc_channel_position(int64_t number) {
    struct channel *channel = &channels[number];
    learn_offset(channel);
    if (is_closed(channel)) return channel->offset;
    if (channel->is_output) return channel->offset + (int64_t)channel->end;
    return channel->offset - (int64_t)(channel->end - channel->next);
}

int64_t lfc_channel_seek(int64_t number, int64_t position) {
    struct channel *channel = &channels[number];
    if (is_closed(channel)) return -EBADF;
    learn_offset(channel);
    if (channel->is_output) {
        int64_t outcome = drain(channel);
        if (outcome < 0) return outcome;
    } else if (position <= channel->offset && position >= channel->offset - (int64_t)channel->end) {
        channel->next = channel->end - (size_t)(channel->offset - position);
        return 0;
    }
    if (lseek(channel->descriptor, position, SEEK_SET) < 0) return -errno;
    channel->offset = position;
    channel->next = channel->end = 0;
    return 0;
}

int64_t lfc_channel_length(int64_t number) {
    int descriptor = channels[number].descriptor;
    off_t here = lseek(descriptor, 0, SEEK_CUR);
    off_t length = here < 0 ? here : lseek(descriptor, 0, SEEK_END);
    return length < 0 || lseek(descriptor, here, SEEK_SET) < 0 ? -errno : length;
}

int64_t lfc_channel_is_terminal(int64_t number) { return isatty(channels[number].descriptor); }
