/* Both collections trace depth first and first field first, so that a structure that is copied
 * comes to lie in the order in which programs usually walk it. */
#include "runtime.h"

#define INLINE static inline __attribute__((always_inline))

/* How many roots ahead of its turn a block is fetched. */
#define AHEAD 8

/* The slots whose blocks have still to be traced. */
static value **work;
static size_t work_capacity;

static __attribute__((noinline)) void queue_large(header *block) {
    struct large *large = (struct large *)((char *)block - offsetof(struct large, block));
    large->next_pending = lfc_heap.pending_large;
    lfc_heap.pending_large = large;
}

INLINE bool is_traced(value v, bool is_major) { return is_major ? is_pointer(v) : is_young(v); }

/* Counts a block of a chunk as live, and says whether it keeps its place. */
INLINE bool count_as_live(const header *block, size_t size) {
    struct chunk *chunk = chunk_of(block);
    chunk->live += (uint32_t)size + 1;
    return chunk->fate == MARKED_IN_PLACE;
}

/* Copies or marks all that the slot reaches, and updates the slot. */
INLINE void trace(value *slot, bool is_major) {
    header *top = lfc_heap.top, mark = lfc_heap.mark;
    size_t pending = 0;
    for (value v = *slot;; v = *slot) {
        header *from = block_of(v), h = *from;
        if (is_pointer(h)) {
            *slot = h;
        } else if (is_major && (h & (STATIC | mark))) {
            /* It has no need of tracing. */
        } else if (is_major && UNLIKELY(h & LARGE)) {
            *from = (h & ~(header)MARKS) | mark;
            queue_large(from);
        } else {
            bool is_plain = !(h & 0xffff000000000008);
            size_t size = is_plain ? length_of(h) : size_of(h);
            header *to = from;
            if (is_major) h = (h & ~(header)MARKS) | mark;
            bool moves = !is_major || is_young(v) || !count_as_live(from, size);
            if (moves) {
                if (UNLIKELY(size >= (size_t)(lfc_heap.end - top))) {
                    lfc_heap.top = top;
                    lfc_add_chunk();
                    top = lfc_heap.top;
                }
                to = top;
                top += size + 1;
                *from = *slot = pointer_to(to);
            }
            *to = h;
            if (is_plain || kind_of(h) <= KIND_ARRAY) {
                while (UNLIKELY(pending + size > work_capacity)) work = lfc_grow(work, &work_capacity, sizeof *work);
                value **stack = work;
                for (size_t index = size; index > 0; index--) {
                    value field = to[index] = from[index];
                    stack[pending] = to + index;
                    __builtin_prefetch((void *)(is_traced(field, is_major) ? field : v));
                    pending += is_traced(field, is_major) && (is_plain || is_uniform_field(h, index - 1));
                }
            } else if (size == 1) {
                to[1] = from[1];
            } else if (moves) {
                memcpy(to + 1, from + 1, size * sizeof(value));
            }
        }
        if (pending == 0) break;
        slot = work[--pending];
    }
    lfc_heap.top = top;
}

static void trace_young(value *slot) { trace(slot, false); }
static void trace_any(value *slot) { trace(slot, true); }

INLINE void scan_block(header *block, bool is_major) {
    header h = *block;
    if (kind_of(h) > KIND_ARRAY) return;
    for (size_t index = 0, size = size_of(h); index < size; index++) {
        if (!is_traced(block[index + 1], is_major) || !is_uniform_field(h, index)) continue;
        if (index + AHEAD < size) __builtin_prefetch((void *)block[index + 1 + AHEAD]);
        (is_major ? trace_any : trace_young)(block + index + 1);
    }
}

INLINE void scan_statics(const header *end, bool is_major) {
    for (header *block = lfc_program.mutable_start; block < end; block += size_of(*block) + 1)
        scan_block(block, is_major);
}

INLINE void scan_pending_large(bool is_major) {
    while (lfc_heap.pending_large) {
        struct large *large = lfc_heap.pending_large;
        lfc_heap.pending_large = large->next_pending;
        scan_block(large->block, is_major);
    }
}

struct remembered lfc_remembered;

void lfc_copy_young(struct frame *frame) {
    scan_statics(lfc_program.watched_end, false);
    lfc_scan_stack(frame, SCAN_RECENT, trace_young);
    for (value **entry = lfc_remembered.start; entry != lfc_remembered.top; entry++) {
        if (lfc_remembered.top - entry > 2 * AHEAD) {
            __builtin_prefetch(entry[2 * AHEAD]);
            __builtin_prefetch((void *)*entry[AHEAD]);
        }
        if (is_young(**entry)) trace_young(*entry);
    }
    lfc_remembered.top = lfc_remembered.start;
    scan_pending_large(false);
}

void lfc_trace_all(struct frame *frame) {
    lfc_heap.pending_large = NULL;
    lfc_remembered.top = lfc_remembered.start;
    scan_statics(lfc_program.mutable_end, true);
    lfc_scan_stack(frame, SCAN_ALL, trace_any);
    scan_pending_large(true);
}

/* A program can store without ever allocating, so a full set drops its stale and repeated entries
 * before it grows. A slot's low bit is cleared meanwhile to show that it has been seen. */
void lfc_make_room_to_remember(void) {
    value **start = lfc_remembered.start;
    size_t capacity = (size_t)(lfc_remembered.end - start), count = 0;
    for (size_t index = 0; index < capacity; index++) {
        if (!is_young(*start[index])) continue;
        *start[index] -= 1;
        start[count++] = start[index];
    }
    for (size_t index = 0; index < count; index++) *start[index] += 1;
    if (count >= capacity / 4) start = lfc_grow(start, &capacity, sizeof *start);
    lfc_remembered = (struct remembered){.start = start, .top = start + count, .end = start + capacity};
}
