/* Where an uncaught exception was raised. A program built with -g calls lfc_note_raise before it
 * raises, and lfc_note_uncaught from its outermost handler. */
#include "runtime.h"

#include <stdio.h>
#include <stdlib.h>

#define DEEPEST 24

static const char *return_addresses[DEEPEST];
static size_t depth;
static bool is_frozen;

void lfc_record_raise(value exception, const char *return_address, const struct frame *frame) {
    if (is_frozen) return;
    lfc_array_fill(LFC_EXCEPTIONS + 1, LATEST_RAISED, 1, exception);
    for (depth = 0; depth < DEEPEST && frame && return_address != lfc_return_barrier; frame = frame->caller) {
        return_addresses[depth++] = return_address;
        return_address = frame->return_address;
    }
}

static void print_trace(void) {
    const char *words = "Raised at";
    for (size_t index = 0; index < depth; index++) {
        for (const struct place *place = lfc_program.places; place->offset; place++) {
            if (lfc_program.code_start + place->offset != return_addresses[index]) continue;
            fprintf(stderr, "%s %s\n", words, lfc_program.place_texts + place->text);
            words = "Called from";
        }
    }
}

void lfc_note_uncaught(value exception) {
    if (!is_frozen && exception == fields_of(LFC_EXCEPTIONS + 1)[LATEST_RAISED]) atexit(print_trace);
    is_frozen = true;
}
