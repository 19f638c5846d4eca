/* When to collect, and how large the old generation may be. */
#define _GNU_SOURCE
#include "runtime.h"
#include "system.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define SLACK ((size_t)(LFC_NURSERY_END - LFC_NURSERY_LIMIT))
/* Blocks above this size are large. With a compiled block's own allocation, it fits the slack. */
#define LARGEST_SMALL (32 * KIB)

#define FIRST_NURSERY (256 * KIB)

static size_t nursery_size, mapped_nursery_size;
/* The size of the old generation that starts a major collection. */
static size_t threshold;
static bool is_major_requested;

static struct {
    size_t allocated, skipped, promoted, allocated_large, minors, majors, live, largest_heap;
    double minor_seconds, major_seconds;
} counts;

static value nursery_start(void) { return LFC_NURSERY_LIMIT - nursery_size + 1; }

static void map_nursery_and_static_data(size_t largest_nursery) {
    size_t below = (largest_nursery + SLACK + 2 * MIB - 1) & ~(2 * MIB - 1);
    void *start = (void *)(LFC_NURSERY_END - below);
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    if (mmap(start, below + lfc_program.static_size, PROT_READ | PROT_WRITE, flags, -1, 0) != start)
        lfc_fatal("cannot map the nursery");
    /* Keeps malloc's arena from growing into the addresses that pass for young. */
    if (below < 256 * MIB) mmap((void *)(LFC_YOUNG_BITS - 1), 1, PROT_NONE, flags, -1, 0);
    mapped_nursery_size = below - SLACK;
    memcpy((void *)LFC_STATIC_START, lfc_program.static_image, lfc_program.static_size);
}

static void use_huge_pages_in_nursery(void) {
    void *start = (void *)(LFC_NURSERY_LIMIT - mapped_nursery_size);
    madvise(start, mapped_nursery_size + SLACK, MADV_DONTNEED);
    madvise(start, mapped_nursery_size + SLACK, MADV_HUGEPAGE);
}

static void print_statistics(void) {
    fprintf(stderr,
            "minor collections: %zu (%.3f s)\nmajor collections: %zu (%.3f s)\nallocated: %zu KiB\n"
            "promoted: %zu KiB\nlargest heap: %zu KiB\nnursery: %zu KiB\n",
            counts.minors, counts.minor_seconds, counts.majors, counts.major_seconds,
            (counts.allocated + counts.allocated_large) / KIB, counts.promoted / KIB,
            greatest(counts.largest_heap, lfc_heap_bytes()) / KIB, nursery_size / KIB);
}

/* A small heap may grow severalfold, to spare time, and a large one by a third, to spare memory. */
static size_t growth_after(size_t traced) {
    if (traced < 8 * MIB) return least(greatest(4 * traced, 4 * MIB), 8 * MIB);
    return greatest(least(traced, 48 * MIB), traced / 3);
}

static void set_threshold(size_t stack_bytes) {
    size_t growth = growth_after(counts.live + stack_bytes);
    size_t held = lfc_heap_bytes(), limit = lfc_settings.heap_limit;
    threshold = greatest(counts.live + growth, held + growth / 2);
    /* Close to the limit, some overshoot is better than collecting without cease. */
    threshold = least(threshold, greatest(limit, held + limit / 8));
}

value lfc_nursery_init(void) {
    size_t wanted = lfc_settings.nursery;
    nursery_size = wanted ? least((wanted + 7) & ~(size_t)7, 255 * MIB) : FIRST_NURSERY;
    map_nursery_and_static_data(wanted ? nursery_size : LARGEST_NURSERY);
    set_threshold(0);
    if (lfc_settings.statistics) atexit(print_statistics);
    return nursery_start();
}

static void collect_major(struct frame *frame) {
    lfc_prepare_chunks();
    lfc_trace_all(frame);
    counts.majors++;
    counts.live = lfc_sweep();
    set_threshold(lfc_stack_depth(frame));
    lfc_trim_heap(threshold);
    is_major_requested = false;
    *(int64_t *)LFC_DEPTH_IN_DOUBT = counts.live > lfc_settings.stack_limit / 4;
}

static void collect_minor(struct frame *frame, size_t used) {
    size_t before = lfc_heap_bytes();
    lfc_copy_young(frame);
    size_t survived = lfc_heap_bytes() - before;
    counts.minors++;
    counts.promoted += survived;
    if (!lfc_settings.nursery && used >= nursery_size / 2) nursery_size = lfc_resize_nursery(used, survived);
}

/* Verifies after every collection while the heap is small, and in proportion after that. */
static void verify(struct frame *frame, value start, value next, bool is_major) {
    static size_t credit;
    lfc_poison(block_of(start), next - start);
    credit += 64 * (next - start);
    if (!is_major && credit < lfc_heap_bytes() + lfc_stack_depth(frame)) return;
    credit = 0;
    lfc_verify_heap(frame);
}

struct allocation lfc_collect_garbage(value next, struct frame *frame) {
    double started = lfc_settings.statistics ? lfc_processor_time() : 0;
    value start = nursery_start();
    size_t used = next - start - counts.skipped;
    counts.allocated += used;
    counts.skipped = 0;
    counts.largest_heap = greatest(counts.largest_heap, lfc_heap_bytes());

    bool is_major = is_major_requested || lfc_heap_bytes() > threshold;
    if (is_major) collect_major(frame);
    else collect_minor(frame, used);

    /* A short program would lose more time clearing a huge page than it could gain. */
    if (counts.minors + counts.majors == 1) use_huge_pages_in_nursery();
    if (lfc_settings.verify) verify(frame, start, next, is_major);
    if (lfc_settings.statistics)
        *(is_major ? &counts.major_seconds : &counts.minor_seconds) += lfc_processor_time() - started;
    bool is_full = is_major && counts.live > lfc_settings.heap_limit;
    return (struct allocation){is_full ? lfc_exception(OUT_OF_MEMORY) : 0, nursery_start()};
}

value lfc_request_collection(value next, int64_t is_major) {
    is_major_requested |= is_major != 0;
    value full = greatest(next, LFC_NURSERY_LIMIT + 1);
    counts.skipped += full - next;
    return full;
}

struct allocation lfc_allocate(value next, header h) {
    size_t bytes = (size_of(h) + 1) * sizeof(value);
    if (bytes <= LARGEST_SMALL) {
        *block_of(next) = h;
        return (struct allocation){next, next + bytes};
    }
    struct large *large = lfc_allocate_large(h);
    if (!large) lfc_raise_from_c(lfc_exception(OUT_OF_MEMORY), lfc_request_collection(next, true));
    counts.allocated_large += bytes;
    /* The next collection scans the block whole, so filling it needs no barrier. */
    large->next_pending = lfc_heap.pending_large;
    lfc_heap.pending_large = large;
    if (lfc_heap_bytes() > threshold) next = lfc_request_collection(next, true);
    return (struct allocation){pointer_to(large->block), next};
}

/* A frame counts for at least this, about what it would take on the stack. */
#define SMALLEST_FRAME 64

void lfc_measure_continuation(value continuation) {
    size_t bytes = 0;
    while (is_pointer(continuation) && bytes <= lfc_settings.stack_limit) {
        header h = header_of(continuation);
        if (kind_of(h) != KIND_CONTINUATION) break;
        bytes += greatest((size_of(h) + 1) * sizeof(value), SMALLEST_FRAME);
        continuation = fields_of(continuation)[greatest(h >> 48, 1)];
    }
    *(int64_t *)LFC_DEPTH_IN_DOUBT = bytes > lfc_settings.stack_limit;
}

/* Sizes are in words. The library's Gc module gives the numbers their names. */
int64_t lfc_read_gc_counter(int64_t which, value next) {
    size_t used = next - nursery_start() - counts.skipped;
    size_t answers[] = {
        (counts.allocated + used) / 8,
        counts.promoted / 8,
        (counts.promoted + counts.allocated_large) / 8,
        counts.minors,
        counts.majors,
        lfc_heap_bytes() / 8,
        counts.live / 8,
        greatest(counts.largest_heap, lfc_heap_bytes()) / 8,
        nursery_size / 8,
        (nursery_size - least(used, nursery_size)) / 8,
    };
    return (size_t)which < sizeof answers / sizeof *answers ? (int64_t)answers[which] : 0;
}
