/* What the runtime's files share with each other and with compiled code. */
#ifndef LFC_RUNTIME_H
#define LFC_RUNTIME_H

#include "layout.h"

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

static inline size_t least(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t greatest(size_t a, size_t b) { return a > b ? a : b; }

/* ---- Emitted by the compiler ---- */

/* One call that has roots. Calls without any are not listed. */
struct call_site {
    /* The return address, from the start of the code; 0 in an empty entry. */
    uint32_t offset;
    /* Where in root_lists the call's list starts. */
    uint32_t roots;
};

/* One call in the user's own code. */
struct place {
    /* The return address, from the start of the code; 0 ends the list. */
    uint32_t offset;
    /* Where in place_texts its FILE:LINE:COLUMN starts. */
    uint32_t text;
};

extern const struct program {
    void (*entry)(void);
    const char *code_start, *code_end;
    /* A hash table with linear probing, of 1 << call_site_bits entries. */
    const struct call_site *call_sites;
    uint64_t call_site_bits;
    /* Lists ended by 0, each of the distances in words from the frame pointer down to the roots. */
    const uint32_t *root_lists;
    /* What to copy to LFC_STATIC_START. */
    const char *static_image;
    size_t static_size;
    /* The static blocks that the program may write to, one after the other. It writes to the first
     * ones, the watched, without a barrier. */
    header *mutable_start, *watched_end, *mutable_end;
    /* Empty without -g. */
    const struct place *places;
    const char *place_texts;
} lfc_program;

/* ---- main.c ---- */

extern struct settings {
    /* 0 if the collector chooses. */
    size_t nursery;
    size_t heap_limit, stack_limit;
    bool statistics, verify;
} lfc_settings;

/* The elements of the array at LFC_EXCEPTIONS. */
enum exception { STACK_OVERFLOW, OUT_OF_MEMORY, LATEST_RAISED };

void lfc_register_exception(int64_t which, value exception);
/* The registered value. A program that has none cannot handle it, and so ends here. */
value lfc_exception(enum exception which);
/* Flushes the program's output, prints the message and exits with status 2. */
_Noreturn void lfc_fatal(const char *message);
/* Doubles an array that the runtime cannot do without. */
void *lfc_grow(void *items, size_t *capacity, size_t item_size);

/* ---- stack.c ---- */

struct frame {
    struct frame *caller;
    const char *return_address;
};

/* Maps the stack and gives its top. */
char *lfc_stack_init(void);
size_t lfc_stack_depth(const struct frame *frame);

enum scan {
    /* The frames that have run since the last collection. */
    SCAN_RECENT,
    SCAN_ALL,
};

/* Visits the roots in the callers of `frame`, after which none may be young. */
void lfc_scan_stack(struct frame *frame, enum scan scan, void (*visit)(value *));

/* ---- heap.c ---- */

/* The old generation is made of chunks, each a huge page that is filled with blocks from its start.
 * They lie side by side, so that a block's address gives the number of its chunk. */
#define CHUNK (2 * MIB)
#define FIRST_CHUNK ((uintptr_t)32 << 30)

struct chunk {
    enum chunk_state {
        UNMAPPED,
        SPARE,
        /* No major collection has measured it. */
        FRESH,
        /* Most of it was live at the last major collection, or little. */
        DENSE,
        SPARSE,
    } state : 8;
    /* What the current major collection does with its blocks. */
    enum { UNTRACED, MARKED_IN_PLACE, EVACUATED } fate : 8;
    /* In words: how far it is filled, and how much of that the collection has reached. */
    uint32_t used, live;
};

/* A block too large to be worth moving. */
struct large {
    struct large *next;
    /* Links the blocks that a collection has still to scan. */
    struct large *next_pending;
    header block[];
};

extern struct heap {
    struct chunk *chunks;
    size_t chunk_count;
    /* The room in the chunk that is being filled. */
    header *top, *end;
    /* What the other chunks hold, live or not. */
    size_t full_chunk_bytes;
    struct large *large, *pending_large;
    size_t large_bytes;
    /* The one of MARKS that the latest major collection gave to what it reached. */
    header mark;
} lfc_heap;

static inline header *start_of_chunk(size_t number) { return (header *)(FIRST_CHUNK + number * CHUNK); }
static inline struct chunk *chunk_of(const header *block) {
    return lfc_heap.chunks + ((uintptr_t)block - FIRST_CHUNK) / CHUNK;
}

size_t lfc_heap_bytes(void);
void lfc_add_chunk(void);
/* Comes before a major collection, and chooses the chunks that it evacuates. */
void lfc_prepare_chunks(void);
/* Comes after it: frees the chunks and large blocks that hold nothing live. Gives the live bytes. */
size_t lfc_sweep(void);
/* Returns spare chunks to the system, as far as the heap can do without them up to this size. */
void lfc_trim_heap(size_t bytes);
/* Null if memory is short. */
struct large *lfc_allocate_large(header h);
int64_t lfc_can_allocate(int64_t bytes);

/* ---- copy.c ---- */

/* The slots outside the nursery that may point into it. */
extern struct remembered {
    value **top, **end, **start;
} lfc_remembered;

void lfc_make_room_to_remember(void);
/* Moves the live young blocks to the old generation. */
void lfc_copy_young(struct frame *frame);
/* Marks every live block, and moves those that are young or in an evacuated chunk. */
void lfc_trace_all(struct frame *frame);

/* ---- nursery.c ---- */

#define LARGEST_NURSERY (32 * MIB)

/* Takes the bytes of a minor collection, and gives the size until the next. */
size_t lfc_resize_nursery(size_t used, size_t survived);

/* ---- collect.c ---- */

/* What a function that allocates returns, in two registers. `next` is the allocation pointer: the
 * value that the next block will be. */
struct allocation {
    value result, next;
};

/* Gives the allocation pointer. */
value lfc_nursery_init(void);
/* The result is an exception to raise, or 0. */
struct allocation lfc_collect_garbage(value next, struct frame *frame);
/* Gives an allocation pointer that fails its next check. */
value lfc_request_collection(value next, int64_t is_major);
/* Never collects: the caller checks the allocation pointer afterwards. Fields are left as found. */
struct allocation lfc_allocate(value next, header h);
int64_t lfc_read_gc_counter(int64_t which, value next);
/* Leaves LFC_DEPTH_IN_DOUBT set only if the continuation is too deep. */
void lfc_measure_continuation(value continuation);

/* ---- verify.c ---- */

/* Fills memory that no value should point to with what no header can be. */
void lfc_poison(void *start, size_t bytes);
/* Poisons the blocks that a major collection has not reached, but leaves them their sizes. */
void lfc_bury_unmarked(header *start, const header *end);
/* To be called when the nursery is empty. Aborts on a bad pointer. */
void lfc_verify_heap(struct frame *frame);

/* ---- trace.c ---- */

/* Takes the state of the function that called the stub lfc_note_raise. */
void lfc_record_raise(value exception, const char *return_address, const struct frame *frame);
void lfc_note_uncaught(value exception);

/* ---- array.c: indices and lengths are plain numbers ---- */

struct allocation lfc_array_make(value next, size_t length, value element);
struct allocation lfc_array_create_float(value next, size_t length);
struct allocation lfc_array_sub(value next, value array, size_t start, size_t length);
struct allocation lfc_bytes_create(value next, size_t length);
/* A null text is empty. */
struct allocation lfc_bytes_of_text(value next, const char *text);
/* Boxes a raw field. */
struct allocation lfc_block_field(value next, value block, size_t index);
void lfc_array_blit(value from, size_t from_start, value to, size_t to_start, size_t length);
void lfc_array_fill(value array, size_t start, size_t length, value element);

/* ---- compare.c, hash.c ---- */

/* Beside -1, 0 and 1. */
enum { UNORDERED = 2, FUNCTIONAL = 3 };

/* In the total order NaN is least, and a value is equal to itself unseen. */
int64_t lfc_compare(value left, value right, int64_t is_total);
int64_t lfc_compare_strings(value left, value right);
int64_t lfc_hash(int64_t meaningful, int64_t total, int64_t seed, value root);

/* ---- x86_64.S, aarch64.S ---- */

_Noreturn void lfc_enter(void (*entry)(void), char *stack_top, value next);
_Noreturn void lfc_raise_from_c(value exception, value next);
extern const char lfc_raise[], lfc_return_barrier[], lfc_stubs_start[], lfc_stubs_end[];

#endif
