/* The start of a program, and its abnormal ends. */
#include "runtime.h"
#include "system.h"

#include <stdio.h>
#include <stdlib.h>

struct settings lfc_settings;

static size_t size_setting(const char *name, size_t otherwise);
static bool is_on(const char *name);

int main(int argc, char **argv) {
    lfc_system_init(argc, argv);
    lfc_settings = (struct settings){
        .nursery = size_setting("LFC_NURSERY", 0),
        .heap_limit = size_setting("LFC_HEAP_LIMIT", SIZE_MAX / 4),
        .stack_limit = size_setting("LFC_STACK_LIMIT", 1024 * MIB),
        .statistics = is_on("LFC_GC_STATS"),
        .verify = is_on("LFC_GC_VERIFY"),
    };
    value next = lfc_nursery_init();
    lfc_enter(lfc_program.entry, lfc_stack_init(), next);
}

static size_t size_setting(const char *name, size_t otherwise) {
    const char *text = getenv(name);
    if (!text || !*text) return otherwise;
    const size_t most = (size_t)1 << 46;
    const char *rest = text;
    size_t size = 0;
    while (*rest >= '0' && *rest <= '9' && size <= most) size = size * 10 + (size_t)(*rest++ - '0');
    int unit = *rest | ('a' - 'A');
    int shift = unit == 'k' ? 10 : unit == 'm' ? 20 : unit == 'g' ? 30 : 0;
    if (shift) rest++;
    if (*rest || size == 0 || size > most >> shift) {
        fprintf(stderr, "Fatal error: %s=%s is not a size such as 4k, 64m or 1g\n", name, text);
        exit(2);
    }
    return size << shift;
}

static bool is_on(const char *name) {
    const char *text = getenv(name);
    return text && *text && *text != '0';
}

void lfc_register_exception(int64_t which, value exception) {
    lfc_array_fill(LFC_EXCEPTIONS + 1, which != 0, 1, exception);
}

value lfc_exception(enum exception which) {
    value exception = fields_of(LFC_EXCEPTIONS + 1)[which];
    if (!exception) lfc_fatal(which == STACK_OVERFLOW ? "stack overflow" : "out of memory");
    return exception;
}

void lfc_fatal(const char *message) {
    lfc_flush_all();
    fprintf(stderr, "Fatal error: %s\n", message);
    exit(2);
}

void *lfc_grow(void *items, size_t *capacity, size_t item_size) {
    *capacity = *capacity ? 2 * *capacity : 1024;
    items = realloc(items, *capacity * item_size);
    if (!items) lfc_fatal("out of memory");
    return items;
}
