/* LFC_GC_VERIFY: checks that every pointer leads to a block that is in use. */
#include "runtime.h"

#include <stdio.h>
#include <stdlib.h>

static void check_slot(value *slot);
static void check_blocks(header *start, const header *end);

void lfc_verify_heap(struct frame *frame) {
    lfc_scan_stack(frame, SCAN_ALL, check_slot);
    check_blocks(lfc_program.mutable_start, lfc_program.mutable_end);
    for (size_t number = 0; number < lfc_heap.chunk_count; number++) {
        header *start = start_of_chunk(number);
        bool is_newest = start_of_chunk(number + 1) == lfc_heap.end;
        if (lfc_heap.chunks[number].state >= FRESH)
            check_blocks(start, is_newest ? lfc_heap.top : start + lfc_heap.chunks[number].used);
    }
    for (struct large *large = lfc_heap.large; large; large = large->next) check_blocks(large->block, large->block + 1);
}

void lfc_poison(void *start, size_t bytes) { memset(start, 0xff, bytes); }

/* No live block has both marks. */
void lfc_bury_unmarked(header *start, const header *end) {
    for (header *block = start; block < end; block += size_of(*block) + 1) {
        if ((*block & MARKS) == lfc_heap.mark) continue;
        *block = sequence_header(KIND_FLOATS, 0, size_of(*block)) | MARKS;
        lfc_poison(block + 1, size_of(*block) * sizeof(value));
    }
}

static bool is_header(header h) { return !(h & 0x800001); }

static _Noreturn void fail(const char *fault, const value *place) {
    fprintf(stderr, "Fatal error: corrupt heap: %s (%#llx at %p)\n", fault, (unsigned long long)*place, (void *)place);
    abort();
}

static void check_slot(value *slot) {
    if (is_young(*slot)) fail("a young pointer outlived a collection", slot);
    if (*slot % 8 != 1 || !is_header(header_of(*slot))) fail("a pointer leads to no block", slot);
    if ((header_of(*slot) & MARKS) == MARKS) fail("a pointer leads to a dead block", slot);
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
