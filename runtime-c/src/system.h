/* The part of the runtime that knows nothing of the heap: channels, numbers as text, and the
 * operating system. The library calls these through `external`, and the reference machine
 * implements each of them again.
 *
 * Failure is a negative errno. No function allocates in the ML heap: one that yields a string
 * (marked "text") returns its length, and the caller then hands a buffer of that length to
 * lfc_take_text before calling anything else here. Paths and names end at their first NUL. */
#ifndef LFC_SYSTEM_H
#define LFC_SYSTEM_H

#include <stdint.h>

/* End of file, or no such item. It lies below every negated errno. */
#define LFC_NOTHING (-4096)

/* ---- sys.c ---- */

/* Called by main, before any ML code. */
void lfc_system_init(int argc, char **argv);

/* Copies the latest text. */
void lfc_take_text(char *destination);
/* Text: strerror of a failure, given as the negative number that was returned. */
int64_t lfc_error_text(int64_t failure);

/* Ends the process without flushing anything. */
_Noreturn void lfc_exit(int64_t status);

int64_t lfc_argument_count(void);
/* Text. Argument 0 is the program's name. */
int64_t lfc_argument(int64_t index);
/* Text. */
int64_t lfc_executable_name(void);
/* Text, or LFC_NOTHING. */
int64_t lfc_getenv(const char *name);
/* The shell's exit status (255 if a signal killed it), or a failure. */
int64_t lfc_command(const char *command);
/* 62 unpredictable bits, as a non-negative number. */
int64_t lfc_random_seed(void);

/* The action is 0 (the default), 1 (ignore) or 2 (note the signal for lfc_take_signal; SIGINT or
 * SIGTERM, arriving again before it is taken, ends the process). Gives 1 if the signal was being
 * ignored, else 0; or a failure. */
int64_t lfc_set_signal_action(int64_t number, int64_t action);
/* A noted signal, which is then forgotten, or 0. */
int64_t lfc_take_signal(void);

/* Seconds of user and system time. */
double lfc_processor_time(void);
/* Seconds since 1970. */
double lfc_wall_time(void);
void lfc_sleep(double seconds);

/* 0 regular file, 1 directory, 2 anything else, or a failure. Follows links. */
int64_t lfc_file_kind(const char *path);
/* These five give 0 or a failure. */
int64_t lfc_remove_file(const char *path);
int64_t lfc_rename_file(const char *from, const char *to);
int64_t lfc_make_directory(const char *path, int64_t permissions);
int64_t lfc_remove_directory(const char *path);
int64_t lfc_change_directory(const char *path);
/* Text, or a failure. */
int64_t lfc_current_directory(void);
/* Text: every entry but "." and "..", each followed by '/'; or a failure. */
int64_t lfc_read_directory(const char *path);

/* ---- io.c ----
 *
 * A channel is a small number; 0, 1 and 2 are the standard ones and need no opening. Numbers are
 * never reused. Reading or writing a closed channel fails with EBADF; flushing or closing it does
 * nothing. Output, that of channel 2 included, leaves only when 64 KiB are pending or on a flush.
 * Unless said otherwise, the result is 0 or a failure. */

/* Bit n of the flags is the nth constructor of OCaml's open_flag: rdonly, wronly, append, creat,
 * trunc, excl, binary, text, nonblock. Gives the channel, or a failure. */
int64_t lfc_channel_open(const char *path, int64_t flags, int64_t permissions, int64_t is_output);
/* Drops pending output: flush first. */
int64_t lfc_channel_close(int64_t channel);

/* Writes the low eight bits. */
int64_t lfc_channel_put(int64_t channel, int64_t byte);
/* Writes all of data[start, start + length). */
int64_t lfc_channel_write(int64_t channel, const char *data, int64_t start, int64_t length);
/* Pending output is dropped when writing it fails for good. */
int64_t lfc_channel_flush(int64_t channel);
/* Flushes every open output channel, oldest first, ignoring failures. */
void lfc_flush_all(void);

/* The next byte, LFC_NOTHING or a failure. */
int64_t lfc_channel_get(int64_t channel);
/* Reads at most `length` bytes to data + start, asking the system only if none is buffered.
 * Gives their number (0 at the end of the file), or a failure. */
int64_t lfc_channel_read(int64_t channel, char *data, int64_t start, int64_t length);
/* Text: the next line, of any length, without its newline; LFC_NOTHING or a failure. */
int64_t lfc_channel_read_line(int64_t channel);

int64_t lfc_channel_seek(int64_t channel, int64_t position);
/* Counts what is buffered. Never fails. */
int64_t lfc_channel_position(int64_t channel);
/* The size of the file, pending output apart, or a failure. */
int64_t lfc_channel_length(int64_t channel);
/* 1 or 0. */
int64_t lfc_channel_is_terminal(int64_t channel);
/* An unbuffered channel is flushed now and after each put or write. */
int64_t lfc_channel_set_buffered(int64_t channel, int64_t is_buffered);
/* 1 or 0. */
int64_t lfc_channel_is_buffered(int64_t channel);

/* ---- number.c ---- */

/* Text: C's "%.<precision><conversion>", where the conversion is one of f e E g G and the
 * precision is not negative. A NaN whose sign bit is set prints as "-nan". */
int64_t lfc_format_float(int64_t conversion, int64_t precision, double number);
/* 1 if all of the text is what float_of_string accepts (strtod's syntax, with underscores
 * anywhere), else 0. lfc_parsed_float then gives the number. */
int64_t lfc_parse_float(const char *text, int64_t length);
double lfc_parsed_float(void);

/* ---- md5.c ---- */

/* Writes the 16-byte digest of data[start, start + length). */
void lfc_md5(const char *data, int64_t start, int64_t length, char *digest);

#endif
