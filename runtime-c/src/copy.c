/* Both collections copy what they reach, depth first and first field first, so that a structure
 * comes to lie in the order in which programs usually walk it. */
#include "runtime.h"

#define INLINE static inline __attribute__((always_inline))

/* The slots that still point to a block's former place. */
static value **work;
static size_t work_capacity;

static __attribute__((noinline)) void mark_large(header *block) {
    struct large *large = (struct large *)((char *)block - offsetof(struct large, block));
    if (large->is_marked) return;
    large->is_marked = true;
    large->next_pending = lfc_heap.pending_large;
    lfc_heap.pending_large = large;
}

INLINE bool may_move(value v, bool is_major) { return is_major ? is_pointer(v) : is_young(v); }

/* Copies all that the slot reaches, and updates the slot. */
INLINE void evacuate(value *slot, bool is_major) {
    header *top = lfc_heap.top;
    size_t pending = 0;
    for (value v = *slot;; v = *slot) {
        header *from = block_of(v), h = *from;
        if (is_pointer(h)) {
            *slot = h;
        } else if (is_major && UNLIKELY(h & (STATIC | LARGE))) {
            if (h & LARGE) mark_large(from);
        } else {
            bool is_plain = !(h & 0xffff000000000008);
            size_t size = is_plain ? length_of(h) : size_of(h);
            if (UNLIKELY(size >= (size_t)(lfc_heap.end - top))) {
                lfc_heap.top = top;
                lfc_add_chunk();
                top = lfc_heap.top;
            }
            header *to = top;
            top += size + 1;
            *to = h;
            *from = *slot = pointer_to(to);
            if (!is_plain && kind_of(h) > KIND_ARRAY) {
                if (size == 1) to[1] = from[1];
                else memcpy(to + 1, from + 1, size * sizeof(value));
            } else {
                while (UNLIKELY(pending + size > work_capacity)) work = lfc_grow(work, &work_capacity, sizeof *work);
                value **stack = work;
                for (size_t index = size; index > 0; index--) {
                    value field = to[index] = from[index];
                    stack[pending] = to + index;
                    pending += may_move(field, is_major) && (is_plain || is_uniform_field(h, index - 1));
                }
            }
        }
        if (pending == 0) break;
        slot = work[--pending];
    }
    lfc_heap.top = top;
}

static void evacuate_young(value *slot) { evacuate(slot, false); }
static void evacuate_any(value *slot) { evacuate(slot, true); }

INLINE void scan_block(header *block, bool is_major) {
    header h = *block;
    if (kind_of(h) > KIND_ARRAY) return;
    for (size_t index = 0, size = size_of(h); index < size; index++)
        if (may_move(block[index + 1], is_major) && is_uniform_field(h, index))
            (is_major ? evacuate_any : evacuate_young)(block + index + 1);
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
    lfc_scan_stack(frame, SCAN_RECENT, evacuate_young);
    for (value **entry = lfc_remembered.start; entry != lfc_remembered.top; entry++)
        if (is_young(**entry)) evacuate_young(*entry);
    lfc_remembered.top = lfc_remembered.start;
    scan_pending_large(false);
}

struct chunk *lfc_copy_all(struct frame *frame) {
    struct chunk *former = lfc_heap.chunks;
    lfc_heap = (struct heap){.large = lfc_heap.large, .large_bytes = lfc_heap.large_bytes};
    lfc_remembered.top = lfc_remembered.start;
    for (header *block = lfc_program.mutable_start; block < lfc_program.mutable_end; block += size_of(*block) + 1)
        scan_block(block, true);
    lfc_scan_stack(frame, SCAN_ALL, evacuate_any);
    scan_pending_large(true);
    lfc_sweep_large();
    return former;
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
