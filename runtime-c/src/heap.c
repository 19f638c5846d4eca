/* Memory for the old generation: chunks for the blocks that move, malloc for the large ones. */
#define _GNU_SOURCE
#include "runtime.h"

#include <stdlib.h>
#include <sys/mman.h>

/* One huge page, which a single fault maps. */
#define CHUNK (2 * MIB)

struct heap lfc_heap;

static struct chunk *spare_chunks;
static size_t spare_count;

static size_t bytes_in_newest_chunk(void) {
    return lfc_heap.chunks ? (size_t)(lfc_heap.top - lfc_heap.chunks->blocks) * sizeof(value) : 0;
}

size_t lfc_heap_bytes(void) { return lfc_heap.full_chunk_bytes + bytes_in_newest_chunk() + lfc_heap.large_bytes; }

static char *align_up(char *address) { return address + (-(uintptr_t)address & (CHUNK - 1)); }

static struct chunk *map_chunk(void) {
    static char *unused, *unused_end;
    if (unused == unused_end) {
        const size_t batch = 8 * CHUNK;
        char *start = mmap(NULL, batch + CHUNK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED) lfc_fatal("out of memory");
        unused = align_up(start);
        unused_end = unused + batch;
        if (unused != start) munmap(start, (size_t)(unused - start));
        munmap(unused_end, CHUNK - (size_t)(unused - start));
        madvise(unused, batch, MADV_HUGEPAGE);
    }
    unused += CHUNK;
    return (struct chunk *)(unused - CHUNK);
}

void lfc_add_chunk(void) {
    struct chunk *chunk = spare_chunks;
    if (chunk) {
        spare_chunks = chunk->next;
        spare_count--;
    } else {
        chunk = map_chunk();
    }
    lfc_heap.full_chunk_bytes += bytes_in_newest_chunk();
    if (lfc_heap.chunks) lfc_heap.chunks->top = lfc_heap.top;
    chunk->next = lfc_heap.chunks;
    lfc_heap.chunks = chunk;
    lfc_heap.top = chunk->blocks;
    lfc_heap.end = (header *)((char *)chunk + CHUNK);
}

void lfc_release_chunks(struct chunk *chunks, size_t spare_bytes) {
    while (chunks) {
        struct chunk *chunk = chunks;
        chunks = chunk->next;
        if (lfc_settings.verify) lfc_poison(chunk, CHUNK);
        chunk->next = spare_chunks;
        spare_chunks = chunk;
        spare_count++;
    }
    for (; spare_count > spare_bytes / CHUNK + 2; spare_count--) {
        struct chunk *chunk = spare_chunks;
        spare_chunks = chunk->next;
        munmap(chunk, CHUNK);
    }
}

static size_t bytes_of(header h) { return (size_of(h) + 1) * sizeof(value); }

struct large *lfc_allocate_large(header h) {
    size_t bytes = bytes_of(h);
    struct large *large = bytes <= lfc_settings.heap_limit ? malloc(sizeof *large + bytes) : NULL;
    if (!large) return NULL;
    if (bytes >= 2 * CHUNK) {
        char *start = align_up((char *)large);
        madvise(start, (size_t)((char *)large + bytes - start) & ~(CHUNK - 1), MADV_HUGEPAGE);
    }
    *large = (struct large){.next = lfc_heap.large};
    large->block[0] = h | LARGE;
    lfc_heap.large = large;
    lfc_heap.large_bytes += bytes;
    return large;
}

void lfc_sweep_large(void) {
    for (struct large **link = &lfc_heap.large; *link;) {
        struct large *large = *link;
        if (large->is_marked) {
            large->is_marked = false;
            link = &large->next;
        } else {
            *link = large->next;
            lfc_heap.large_bytes -= bytes_of(large->block[0]);
            if (lfc_settings.verify) lfc_poison(large->block, sizeof(header));
            free(large);
        }
    }
}

int64_t lfc_can_allocate(int64_t bytes) {
    if (bytes < 0 || (size_t)bytes > lfc_settings.heap_limit || bytes >> 40) return 0;
    if ((size_t)bytes < 32 * MIB) return 1;
    void *trial = mmap(NULL, (size_t)bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, (size_t)bytes) == 0;
}
