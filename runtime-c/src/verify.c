/* LFC_GC_VERIFY: checks that every pointer leads to a block that is in use. */
#include "runtime.h"

#include <stdio.h>
#include <stdlib.h>

static void check_slot(value *slot);
static void check_blocks(header *start, const header *end);

void lfc_verify_heap(struct frame *frame) {
    lfc_scan_stack(frame, SCAN_ALL, check_slot);
    check_blocks(lfc_program.mutable_start, lfc_program.mutable_end);
    for (struct chunk *chunk = lfc_heap.chunks; chunk; chunk = chunk->next)
        check_blocks(chunk->blocks, chunk == lfc_heap.chunks ? lfc_heap.top : chunk->top);
    for (struct large *large = lfc_heap.large; large; large = large->next) check_blocks(large->block, large->block + 1);
}

void lfc_poison(void *start, size_t bytes) { memset(start, 0xff, bytes); }

static bool is_header(header h) { return !(h & 0x8000c1); }

static _Noreturn void fail(const char *fault, const value *place) {
    fprintf(stderr, "Fatal error: corrupt heap: %s (%#llx at %p)\n", fault, (unsigned long long)*place, (void *)place);
    abort();
}

static void check_slot(value *slot) {
    if (is_young(*slot)) fail("a young pointer outlived a collection", slot);
    if (*slot % 8 != 1 || !is_header(header_of(*slot))) fail("a pointer leads to no block", slot);
}

static void check_blocks(header *start, const header *end) {
    for (header *block = start; block < end; block += size_of(*block) + 1) {
        header h = *block;
        if (!is_header(h)) fail("a block has no header", block);
        if (kind_of(h) == KIND_STRING && ((const char *)(block + 1))[length_of(h)] != 0)
            fail("a string has lost its end", block);
        if (kind_of(h) > KIND_ARRAY) continue;
        for (size_t index = 0; index < size_of(h); index++)
            if (is_uniform_field(h, index) && is_pointer(block[index + 1])) check_slot(block + index + 1);
    }
}
