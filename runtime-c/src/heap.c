/* Memory for the old generation: chunks for the blocks that move, malloc for the large ones. */
#define _GNU_SOURCE
#include "runtime.h"

#include <stdlib.h>
#include <sys/mman.h>

struct heap lfc_heap = {.mark = MARKS & -MARKS};

/* No chunk before this one is spare, or unmapped. */
static size_t first_in_state[SPARE + 1];
/* Whether the last major collection found the fresh chunks sparse. The next expects the same. */
static bool were_fresh_sparse;

static size_t words_in_newest_chunk(void) {
    return lfc_heap.end ? CHUNK / sizeof(value) - (size_t)(lfc_heap.end - lfc_heap.top) : 0;
}

size_t lfc_heap_bytes(void) {
    return lfc_heap.full_chunk_bytes + words_in_newest_chunk() * sizeof(value) + lfc_heap.large_bytes;
}

static void close_newest_chunk(void) {
    if (!lfc_heap.end) return;
    chunk_of(lfc_heap.end - 1)->used = (uint32_t)words_in_newest_chunk();
    lfc_heap.full_chunk_bytes += words_in_newest_chunk() * sizeof(value);
    lfc_heap.top = lfc_heap.end = NULL;
}

/* The number of chunks if there is none. */
static size_t find_chunk(enum chunk_state state) {
    size_t *number = &first_in_state[state];
    while (*number < lfc_heap.chunk_count && lfc_heap.chunks[*number].state != state) ++*number;
    return *number;
}

static size_t map_chunk(void) {
    static size_t capacity;
    size_t number = find_chunk(UNMAPPED);
    if (number == capacity) lfc_heap.chunks = lfc_grow(lfc_heap.chunks, &capacity, sizeof(struct chunk));
    if (number == lfc_heap.chunk_count) lfc_heap.chunk_count++;
    void *start = start_of_chunk(number);
    if (mmap(start, CHUNK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != start)
        lfc_fatal("out of memory");
    madvise(start, CHUNK, MADV_HUGEPAGE);
    return number;
}

void lfc_add_chunk(void) {
    close_newest_chunk();
    size_t number = find_chunk(SPARE);
    if (number == lfc_heap.chunk_count) number = map_chunk();
    lfc_heap.chunks[number] = (struct chunk){.state = FRESH};
    lfc_heap.top = start_of_chunk(number);
    lfc_heap.end = start_of_chunk(number + 1);
}

/* Moving a block costs time, and memory for both copies, so it pays only where it frees much. */
static bool is_sparse(size_t live_words, size_t words) { return 5 * live_words < 3 * words; }

void lfc_prepare_chunks(void) {
    close_newest_chunk();
    lfc_heap.mark ^= MARKS;
    for (size_t number = 0; number < lfc_heap.chunk_count; number++) {
        struct chunk *chunk = &lfc_heap.chunks[number];
        if (chunk->state < FRESH) continue;
        bool frees_much = chunk->state == FRESH ? were_fresh_sparse : chunk->state == SPARSE;
        chunk->fate = frees_much ? EVACUATED : MARKED_IN_PLACE;
        chunk->live = 0;
    }
}

/* Gives the dead bytes that remain. */
static size_t sweep_chunks(void) {
    size_t dead = 0, fresh = 0, live_in_fresh = 0;
    for (size_t number = 0; number < lfc_heap.chunk_count; number++) {
        struct chunk *chunk = &lfc_heap.chunks[number];
        if (chunk->fate == UNTRACED) {
            if (chunk->state == FRESH && start_of_chunk(number + 1) != lfc_heap.end) chunk->state = DENSE;
            continue;
        }
        /* A chunk with nothing live is freed either way, so it has no say. */
        if (chunk->state == FRESH && chunk->live > 0) fresh += chunk->used, live_in_fresh += chunk->live;
        if (chunk->fate == EVACUATED || chunk->live == 0) {
            if (lfc_settings.verify) lfc_poison(start_of_chunk(number), chunk->used * sizeof(value));
            lfc_heap.full_chunk_bytes -= chunk->used * sizeof(value);
            chunk->state = SPARE;
        } else {
            if (lfc_settings.verify) lfc_bury_unmarked(start_of_chunk(number), start_of_chunk(number) + chunk->used);
            dead += (chunk->used - chunk->live) * sizeof(value);
            chunk->state = is_sparse(chunk->live, CHUNK / sizeof(value)) ? SPARSE : DENSE;
        }
        chunk->fate = UNTRACED;
    }
    were_fresh_sparse = is_sparse(live_in_fresh, fresh);
    first_in_state[SPARE] = 0;
    return dead;
}

void lfc_trim_heap(size_t bytes) {
    size_t room = bytes > lfc_heap_bytes() ? bytes - lfc_heap_bytes() : 0, kept = 0;
    for (size_t number = 0; number < lfc_heap.chunk_count; number++) {
        if (lfc_heap.chunks[number].state != SPARE || kept++ < room / CHUNK + 2) continue;
        munmap(start_of_chunk(number), CHUNK);
        lfc_heap.chunks[number].state = UNMAPPED;
    }
    first_in_state[UNMAPPED] = 0;
}

static size_t bytes_of(header h) { return (size_of(h) + 1) * sizeof(value); }

struct large *lfc_allocate_large(header h) {
    size_t bytes = bytes_of(h);
    struct large *large = bytes <= lfc_settings.heap_limit ? malloc(sizeof *large + bytes) : NULL;
    if (!large) return NULL;
    if (bytes >= 2 * CHUNK) {
        char *start = (char *)large + (-(uintptr_t)large & (CHUNK - 1));
        madvise(start, (size_t)((char *)large + bytes - start) & ~(CHUNK - 1), MADV_HUGEPAGE);
    }
    *large = (struct large){.next = lfc_heap.large};
    large->block[0] = h | LARGE;
    lfc_heap.large = large;
    lfc_heap.large_bytes += bytes;
    return large;
}

static void sweep_large(void) {
    for (struct large **link = &lfc_heap.large; *link;) {
        struct large *large = *link;
        if (large->block[0] & lfc_heap.mark) {
            link = &large->next;
        } else {
            *link = large->next;
            lfc_heap.large_bytes -= bytes_of(large->block[0]);
            if (lfc_settings.verify) lfc_poison(large->block, sizeof(header));
            free(large);
        }
    }
}

size_t lfc_sweep(void) {
    sweep_large();
    size_t dead = sweep_chunks();
    return lfc_heap_bytes() - dead;
}

int64_t lfc_can_allocate(int64_t bytes) {
    if (bytes < 0 || (size_t)bytes > lfc_settings.heap_limit || bytes >> 40) return 0;
    if ((size_t)bytes < 32 * MIB) return 1;
    void *trial = mmap(NULL, (size_t)bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, (size_t)bytes) == 0;
}
